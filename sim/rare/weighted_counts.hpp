#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "model/limits.hpp"
#include "model/model.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// A histogram of weighted observations. It also keeps, for each point of its tail, the sums of what the single
// excursions contributed: those are the independent weights, whose spread shows whether the estimate is sound.
class WeightedHistogram {
 public:
  // The last bin stands for all values from there on.
  void add(std::int64_t value, double weight) {
    const auto bin = std::min<std::size_t>(value, limits::listed_values - 1);
    if (bin >= bins_.size()) bins_.resize(bin + 1);
    if (bin >= excursion_.size()) excursion_.resize(bin + 1);
    bins_[bin] += weight;
    excursion_[bin] += weight;
  }

  void end_excursion();

  [[nodiscard]] const std::vector<double>& bins() const { return bins_; }
  [[nodiscard]] const std::vector<WeightSums>& tail_weights() const { return tail_weights_; }

 private:
  std::vector<double> bins_;
  std::vector<double> excursion_;  // the bins of the current one
  std::vector<WeightSums> tail_weights_;
};

// What the weighted paths of one replication saw.
struct WeightedCounts {
  void add_delay(std::size_t packet_class, std::int64_t value, double weight) {
    delay_by_class[packet_class].add(value, weight);
    delay.add(value, weight);
  }

  void end_excursion();

  // The bins over the slots and the packets of that time, and not over their own sums, whose noise in the body would
  // reach the tail.
  [[nodiscard]] Tally tally(const Model& model, double slots) const;

  WeightedHistogram content{};
  WeightedHistogram delay{};
  std::array<WeightedHistogram, 2> delay_by_class{};
  double lost = 0;
  std::array<double, 2> departed{};  // from the path under the true laws
};

}  // namespace slotq::sim
