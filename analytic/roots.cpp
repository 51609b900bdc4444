#include "analytic/roots.hpp"

#include <cmath>

namespace slotq::analytic {

std::optional<double> last_where(const std::function<bool(double)>& holds) {
  double below = 1;
  double above = 2;
  while (holds(above)) {
    if (above > 1e150) return std::nullopt;
    below = above;
    above *= above;
  }
  while (true) {
    const double middle = above > 4 * below ? std::sqrt(below) * std::sqrt(above) : below + (above - below) / 2;
    if (middle <= below || middle >= above) return below;
    (holds(middle) ? below : above) = middle;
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
