#pragma once

#include <array>
#include <numeric>

#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// The packets that left, by cause: the loss, and the balance of what is offered with what leaves.
class FlowObserver : public StationEvents {
 public:
  explicit FlowObserver(const SlottedQueue& queue) : offered_rate_(arrival_rate(queue.arrivals)) {}

  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
    exits_[static_cast<std::size_t>(cause)] += static_cast<double>(count);
  }

  void report(Tally& tally) const {
    const double all = std::accumulate(exits_.begin(), exits_.end(), 0.0);
    tally.ratios["loss"] = {exits_[static_cast<std::size_t>(Cause::lost)], all};
    tally.ratios["balance.packets"] = {all - offered_rate_ * tally.length, tally.length, Ratio::Kind::balance};
  }

 private:
  double offered_rate_;
  std::array<double, causes> exits_{};
};

}  // namespace slotq::sim
