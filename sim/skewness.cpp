#include "sim/skewness.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace slotq::sim {
namespace {

// g / r is 1 for a Poisson count, 1.5 for a Poisson sum of exponential terms, and 7.5 for the time average of
// reflected Brownian motion, which is the content in heavy traffic. The typical value is about their geometric mean.
constexpr double typical_skewness = 2.7;
constexpr double largest_skewness = 7.5;
// The expansions below are in powers of g, and fail beyond this roughness. Such estimates carry a warning.
constexpr double roughest_corrected = 0.5;

}  // namespace

double critical_t(double degrees_of_freedom, double alpha) {
  // A distribution asks for the same value at each of its points.
  thread_local std::array<double, 3> last{};
  if (last[0] != degrees_of_freedom || last[1] != alpha) {
    const boost::math::students_t student(degrees_of_freedom);
    last = {degrees_of_freedom, alpha, boost::math::quantile(boost::math::complement(student, alpha / 2))};
  }
  return last[2];
}

// In the Edgeworth expansion of a studentized mean (Hall, "The Bootstrap and Edgeworth Expansion", chapter 2) the terms
// in g cancel between the two sides. Those in g^2 move the symmetric quantile z by the factor
// 1 + g^2 (z^4 + 2 z^2 - 3) / 18, which at 95% is 1 + 1.08 g^2. The kurtosis would only narrow it, and is left out.
double interval_half_width(double degrees_of_freedom, double roughness) {
  constexpr double z = 1.959964;
  constexpr double coefficient = (z * z * z * z + 2 * z * z - 3) / 18;
  const double g = typical_skewness * std::min(roughness, roughest_corrected);
  return critical_t(degrees_of_freedom, 0.05) * (1 + coefficient * g * g);
}

// The Cornish-Fisher expansion of the same statistic (Johnson, "Modified t tests and confidence intervals for
// asymmetrical populations") moves its lower quantile outwards by g (2 t^2 + 1) / 6.
double critical_deviation(double degrees_of_freedom, double roughness, double alpha) {
  const double t = critical_t(degrees_of_freedom, alpha);
  return t + largest_skewness * roughness * (2 * t * t + 1) / 6;
}

}  // namespace slotq::sim
