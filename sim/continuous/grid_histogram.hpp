#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "model/continuous.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Counts a real quantity between the points of a grid from model/continuous.hpp, and keeps its moments exactly.
class GridHistogram {
 public:
  explicit GridHistogram(const std::vector<double>& grid)
      : grid_(&grid), first_(leading_bits(grid.front())), counts_(grid.size() + 1) {}

  void add(double value) {
    if (count_++ == 0) [[unlikely]] {
      centre_ = value;
      least_ = value;
      most_ = value;
    }
    const double deviation = value - centre_;
    sum_ += deviation;
    squares_ += deviation * deviation;
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
    ++counts_[std::clamp<std::int64_t>(leading_bits(value) - first_, 0, std::ssize(counts_) - 1)];
  }

  [[nodiscard]] Sample sample() const;

 private:
  static_assert(std::has_single_bit(unsigned{grid_steps_per_octave}));

  // The exponent and the first bits of the mantissa number the bins, since the grid's points are the doubles whose
  // other bits are 0. A value on a point belongs to the bin below.
  static std::int64_t leading_bits(double value) {
    return (std::bit_cast<std::int64_t>(value) - 1) >> (52 - std::countr_zero(unsigned{grid_steps_per_octave}));
  }

  const std::vector<double>* grid_;
  std::int64_t first_;
  std::vector<std::uint64_t> counts_;  // the last is for values past the grid
  std::uint64_t count_ = 0;
  double centre_ = 0;  // the first value; sums about it do not cancel when the mean dwarfs the spread
  double sum_ = 0;
  double squares_ = 0;
  double least_ = 0;
  double most_ = 0;
};

}  // namespace slotq::sim
