#pragma once

#include <cmath>
#include <vector>

#include "sim/random/alias_table.hpp"
#include "sim/rare/sources/source.hpp"

namespace slotq::sim {

inline std::vector<double> logarithms(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return values;
}

inline void add_copies(std::vector<Occupancy>& chain, std::size_t state, std::int64_t copies) {
  if (copies == 0) return;
  for (Occupancy& occupied : chain) {
    if (occupied.state != state) continue;
    occupied.copies += copies;
    return;
  }
  chain.push_back({state, copies});
}

// What Markov-modulated and D-BMAP sources share. A copy that brings k packets and goes from state i to state j has the
// likelihood ratio z^k h[j] / (A h)[i], with A and h as in sim/rare/perron.hpp.
class TiltedChain {
 public:
  [[nodiscard]] SourceState start(Pcg& random) const {
    SourceState source;
    for (std::int64_t copy = 0; copy < copies_; ++copy) add_copies(source.chain, stationary_(random), 1);
    return source;
  }

  [[nodiscard]] double log_ratio(const SourceState& source) const {
    return static_cast<double>(source.packets) * log_packet_ + sum_over(source.chain, log_enter_) +
           sum_over(source.chain_before, log_leave_);
  }

 protected:
  TiltedChain(const std::vector<double>& stationary, std::int64_t copies, double z)
      : stationary_(stationary), copies_(copies), log_packet_(std::log(z)) {}

  // For each state in turn, with h[i] and -log (A h)[i].
  void add_state(double perron, double log_leave) {
    log_enter_.push_back(std::log(perron));
    log_leave_.push_back(log_leave);
  }

 private:
  FineChoice stationary_;
  std::int64_t copies_;
  double log_packet_;
  std::vector<double> log_enter_;
  std::vector<double> log_leave_;
};

}  // namespace slotq::sim
