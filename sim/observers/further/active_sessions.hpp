#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// Each session that sends in a slot offers one group.
class ActiveSessionsObserver : public SlotObserver {
 public:
  explicit ActiveSessionsObserver(const SlottedQueue& /*queue*/) : SlotObserver("active_sessions") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) { histogram_.add(std::ssize(groups)); }
};

}  // namespace slotq::sim
