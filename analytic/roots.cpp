#include "analytic/roots.hpp"

#include <cmath>

namespace slotq::analytic {

// F is convex, so it is below z up to the root and above it from there on. Bisection needs no more than that,
// and is not upset by the infinite values that end a secant or Newton step.
std::optional<double> fixed_point_above_one(const std::function<double(double)>& pgf) {
  const auto is_below = [&](double z) { return pgf(z) < z; };
  double below = 1;
  double above = 2;
  while (is_below(above)) {
    if (above > 1e150) return std::nullopt;
    below = above;
    above *= above;
  }
  while (true) {
    const double middle = above > 4 * below ? std::sqrt(below) * std::sqrt(above) : below + (above - below) / 2;
    if (middle <= below || middle >= above) break;
    (is_below(middle) ? below : above) = middle;
  }
  if (below == 1 || !std::isfinite(pgf(above))) return std::nullopt;
  return below;
}

}  // namespace slotq::analytic
