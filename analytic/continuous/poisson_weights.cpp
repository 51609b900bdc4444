#include "analytic/continuous/poisson_weights.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::analytic::continuous {

// This is Fox and Glynn's method: the weights are computed outwards from the mode, so that none underflows on the way.
Band poisson_weights(double mean, double floor) {
  const auto mode = static_cast<std::size_t>(mean);
  Band band{.first = mode, .p = {1}};
  for (; band.first > 0 && band.p.back() > floor; --band.first)
    band.p.push_back(band.p.back() * static_cast<double>(band.first) / mean);
  std::reverse(band.p.begin(), band.p.end());
  while (band.p.back() > floor) band.p.push_back(band.p.back() * mean / static_cast<double>(band.end()));
  const double total = band.sum();
  for (double& weight : band.p) weight /= total;
  return band;
}

double poisson_ceiling(double mean) {
  constexpr double standard_deviations = 10;
  constexpr double spare_count = 20;  // for a small mean, where the law is far from normal
  return std::ceil(mean + standard_deviations * std::sqrt(mean) + spare_count);
}

}  // namespace slotq::analytic::continuous
