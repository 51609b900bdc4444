#include "analytic/roots.hpp"

#include <cmath>

namespace slotq::analytic {

// Bisection, after repeated squaring has found a bracket. A wide bracket is halved on a logarithmic scale.
std::optional<double> last_where(const std::function<bool(double)>& holds) {
  constexpr double largest_squared = 1e150;  // its square is still finite
  double below = 1;
  double above = 2;
  while (holds(above)) {
    if (above > largest_squared) return std::nullopt;
    below = above;
    above *= above;
  }
  while (true) {
    const double middle = above > 4 * below ? std::sqrt(below) * std::sqrt(above) : below + (above - below) / 2;
    if (middle <= below || middle >= above) return below;
    if (holds(middle)) {
      below = middle;
    } else {
      above = middle;
    }
  }
}

// F is convex, so it is below z up to the root and above it from there on. Bisection needs no more than that,
// and is not upset by the infinite values that end a secant or Newton step.
std::optional<double> fixed_point_above_one(const std::function<double(double)>& pgf) {
  const std::optional<double> root = last_where([&](double z) { return pgf(z) < z; });
  if (!root || *root == 1 || !std::isfinite(pgf(std::nextafter(*root, HUGE_VAL)))) return std::nullopt;
  return root;
}

}  // namespace slotq::analytic
