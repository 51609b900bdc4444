#pragma once

#include <algorithm>
#include <vector>

#include "model/limits.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// The time that an integer quantity spends on each value. Values past the longest listed distribution keep their
// moments only.
class TimeAverage {
 public:
  void add(std::size_t value, double time) {
    if (value < times_.size()) [[likely]] {
      times_[value] += time;
    } else if (value < limits::listed_values) {
      times_.resize(std::min(2 * value + 16, limits::listed_values));
      times_[value] = time;
    } else {
      const auto real = static_cast<double>(value);
      overflow_ += {.weight = time, .mean = real, .least = real, .most = real, .beyond = time};
    }
  }

  [[nodiscard]] Sample sample() const {
    Sample sample = Sample::of_integers(times_);
    sample += overflow_;
    if (sample.beyond > 0) sample.bins.resize(limits::listed_values);
    return sample;
  }

 private:
  std::vector<double> times_;
  Sample overflow_;
};

}  // namespace slotq::sim
