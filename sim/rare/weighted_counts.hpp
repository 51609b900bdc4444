#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "model/limits.hpp"
#include "model/model.hpp"
#include "sim/tally.hpp"

namespace slotq::sim {

// What the weighted paths of one replication saw.
struct WeightedCounts {
  // The last bin stands for all values from there on.
  static void add(std::vector<double>& bins, std::int64_t value, double weight) {
    const auto bin = std::min<std::size_t>(value, limits::listed_values - 1);
    if (bin >= bins.size()) bins.resize(bin + 1);
    bins[bin] += weight;
  }

  // The bins over the slots and the packets of that time, and not over their own sums, whose noise in the body would
  // reach the tail.
  [[nodiscard]] Tally tally(const Model& model, double slots) const;

  std::vector<double> content{};
  std::array<std::vector<double>, 2> delay{};  // by PacketClass
  double lost = 0;
  std::array<double, 2> departed{};  // from the path under the true laws
};

}  // namespace slotq::sim
