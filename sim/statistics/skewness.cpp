#include "sim/statistics/skewness.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace slotq::sim {
namespace {

// Values of g / r. The first is that of a Poisson sum of exponential terms, the second that of the variance of
// exponential values, and the third that of the time average of reflected Brownian motion, the heavy-traffic limit.
constexpr double skewness_of_events = 1.5;
constexpr double skewness_of_variance = 3.7;
constexpr double skewness_in_heavy_traffic = 7.5;
// Over M autocorrelation times, the queue's slow fluctuations give a variance the roughness 3.3 / sqrt(M), and a mean
// less. Any roughness beyond that is due to a lack of events.
constexpr double roughness_of_swings = 3.3;
// The expansions below are in powers of g, and fail beyond this. Such estimates carry a warning.
constexpr double largest_corrected = 1.5;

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

double expected_skewness(double roughness, double memories, bool is_variance) {
  const double of_events = (is_variance ? skewness_of_variance : skewness_of_events) * roughness;
  return std::max(of_events,
                  skewness_in_heavy_traffic * std::min(roughness, roughness_of_swings / std::sqrt(memories)));
}

// In the Edgeworth expansion of a studentized mean (Hall, "The Bootstrap and Edgeworth Expansion", chapter 2) the terms
// in g cancel between the two sides. Those in g^2 move the symmetric quantile z by the factor
// 1 + g^2 (z^4 + 2 z^2 - 3) / 18, which at 95% is 1 + 1.08 g^2. The kurtosis would only narrow it, and is left out.
double interval_half_width(double degrees_of_freedom, double skewness) {
  constexpr double z = 1.959964;
  constexpr double coefficient = (z * z * z * z + 2 * z * z - 3) / 18;
  const double g = std::min(skewness, largest_corrected);
  return critical_t(degrees_of_freedom, 0.05) * (1 + coefficient * g * g);
}

// The Cornish-Fisher expansion of the same statistic (Johnson, "Modified t tests and confidence intervals for
// asymmetrical populations") moves its lower quantile outwards by g (2 t^2 + 1) / 6.
double critical_deviation(double degrees_of_freedom, double roughness, double alpha) {
  const double t = critical_t(degrees_of_freedom, alpha);
  return t + skewness_in_heavy_traffic * roughness * (2 * t * t + 1) / 6;
}

}  // namespace slotq::sim
