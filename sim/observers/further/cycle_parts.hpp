#pragma once

#include <vector>
#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// The slots of a cycle for which the server is off.
class BuildUpObserver : public HistogramObserver {
 public:
  explicit BuildUpObserver(const SlottedQueue& /*queue*/) : HistogramObserver("build_up") {}

  void on_cycle(const Cycle& cycle) {
    histogram_.add(cycle.durations[static_cast<std::size_t>(Phase::empty)] +
                   cycle.durations[static_cast<std::size_t>(Phase::accumulating)]);
  }
};

// A packet of the accumulating phase adds its delay to the portion of the threshold that switched the server on, and 0
// to the other. Which one that was is told at the end of the cycle.
class DelayPortionObserver : public StationEvents {
 public:
  explicit DelayPortionObserver(const SlottedQueue& /*queue*/) {}

  void on_departure(const Packet& packet, std::int64_t delay) {
    if (packet.phase == Phase::accumulating) delays_of_cycle_.push_back(delay);
  }
  void on_cycle(const Cycle& cycle) {
    for (const std::int64_t delay : delays_of_cycle_) {
      of_count_.add(cycle.n_reached ? delay : 0);
      of_timer_.add(cycle.n_reached ? 0 : delay);
    }
    delays_of_cycle_.clear();
  }

  [[nodiscard]] static bool is_in(const Catalogue& catalogue) { return catalogue.find("delay_portion.N") != nullptr; }
  void start_measuring() {
    of_count_ = {};
    of_timer_ = {};
  }
  void report(Tally& tally, const RunEnd& /*end*/) const {
    tally.quantities["delay_portion.N"] = of_count_.sample();
    tally.quantities["delay_portion.T"] = of_timer_.sample();
  }

 private:
  std::vector<std::int64_t> delays_of_cycle_;
  Histogram of_count_;
  Histogram of_timer_;
};

}  // namespace slotq::sim
