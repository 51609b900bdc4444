#include "sim/continuous/grid_histogram.hpp"

namespace slotq::sim {

Sample GridHistogram::sample() const {
  if (count_ == 0) return {.grid = *grid_};
  const auto weight = static_cast<double>(count_);
  Sample sample{.weight = weight,
                .mean = centre_ + sum_ / weight,
                .m2 = std::max(0.0, squares_ - sum_ * sum_ / weight),
                .least = least_,
                .most = most_,
                .bins = {counts_.begin(), counts_.end() - 1},
                .beyond = static_cast<double>(counts_.back()),
                .grid = *grid_};
  while (sample.beyond == 0 && sample.bins.back() == 0) sample.bins.pop_back();
  return sample;
}

}  // namespace slotq::sim
