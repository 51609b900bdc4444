#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "model/limits.hpp"
#include "model/model.hpp"
#include "sim/station/packet.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// A histogram of weighted observations. For each point of the tail, it also keeps the sum, the sum of squares and the
// maximum of the contributions of single excursions. These give the effective sample size, which shows whether the
// estimate can be trusted.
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
class WeightedCounts {
 public:
  explicit WeightedCounts(const SlottedQueue& queue);

  void add_content(std::int64_t content, double weight) { content_.add(content, weight); }
  void add_delay(PacketClass packet_class, std::int64_t delay, double weight) {
    classes_[packet_class].delay.add(delay, weight);
    delay_.add(delay, weight);
  }
  void add_losses(std::span<const PacketGroup> lost, double weight);
  // For each packet that is served on the one path that follows the true laws throughout.
  void count_served(PacketClass packet_class) { ++classes_[packet_class].served; }

  void end_excursion();

  // The bins are normalised by the numbers of slots and packets of the untilted path. Normalising them by their own
  // sums would carry the noise of the distribution's body into its tail.
  [[nodiscard]] Tally tally(double slots) const;

 private:
  struct OfClass {
    std::string name;
    WeightedHistogram delay{};
    double lost = 0;
    double served = 0;
  };

  const SlottedQueue& queue_;
  WeightedHistogram content_;
  WeightedHistogram delay_;
  std::vector<OfClass> classes_;  // the lowest first
  double lost_ = 0;
};

}  // namespace slotq::sim
