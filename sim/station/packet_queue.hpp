#pragma once

#include <deque>

#include "sim/station/packet.hpp"

namespace slotq::sim {

// Packets in the order of their insertion.
using PacketQueue = std::deque<Packet>;

inline Packet pop_front(PacketQueue& packets) {
  const Packet first = packets.front();
  packets.pop_front();
  return first;
}

}  // namespace slotq::sim
