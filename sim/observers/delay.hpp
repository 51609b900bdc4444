#pragma once

#include "sim/observers/by_class.hpp"
#include "sim/station/events.hpp"

namespace slotq::sim {

struct DelayObserver : StationEvents {
  explicit DelayObserver(const SlottedQueue& queue) : by_class(queue) {}

  void on_departure(const Packet& packet, std::int64_t delay) { by_class[packet.packet_class].add(delay); }

  void report(Tally& tally) const { by_class.report("delay", tally); }

  ClassHistograms by_class;
};

}  // namespace slotq::sim
