#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "model/parts/disciplines/priority.hpp"
#include "sim/station/packet_queue.hpp"

namespace slotq::sim {

class PriorityRoom {
 public:
  static constexpr bool inserts_by_class = true;

  PriorityRoom(const Priority& /*discipline*/, std::size_t classes) : by_class_(classes) {}

  void insert(const Packet& packet) {
    by_class_[packet.packet_class].push_back(packet);
    occupied_ |= std::uint64_t{1} << packet.packet_class;
  }

  Packet take() {
    const PacketClass highest = std::bit_width(occupied_) - 1;
    const Packet packet = pop_front(by_class_[highest]);
    if (by_class_[highest].empty()) occupied_ ^= std::uint64_t{1} << highest;
    return packet;
  }

 private:
  std::vector<PacketQueue> by_class_;
  std::uint64_t occupied_ = 0;  // a bit for each class that has a packet here
};

}  // namespace slotq::sim
