#pragma once

#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

struct ContentObserver : StationEvents {
  void on_slot(const SlotStart& start) { histogram.add(start.content); }
  void on_idle_slots(std::int64_t /*first*/, std::int64_t count) { histogram.add(0, count); }

  void report(Tally& tally) const {
    tally.quantities["content"] = histogram.sample();
    tally.length = tally.quantities["content"].weight;
  }

  Histogram histogram;
};

}  // namespace slotq::sim
