#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

class ArrivalsPerSlotObserver : public SlotObserver {
 public:
  explicit ArrivalsPerSlotObserver(const SlottedQueue& /*queue*/) : SlotObserver("arrivals_per_slot") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) {
    std::int64_t packets = 0;
    for (const PacketGroup& group : groups) packets += group.count;
    histogram_.add(packets);
  }
};

}  // namespace slotq::sim
