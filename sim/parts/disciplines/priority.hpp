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

  [[nodiscard]] PacketClass highest_class() const { return std::bit_width(occupied_) - 1; }  // if it has a packet

  Packet take() {
    const PacketClass highest = highest_class();
    const Packet packet = pop_front(by_class_[highest]);
    if (by_class_[highest].empty()) occupied_ ^= std::uint64_t{1} << highest;
    return packet;
  }

  // A preempted packet came before all of its class that wait.
  void put_back(const Packet& packet) {
    by_class_[packet.packet_class].push_front(packet);
    occupied_ |= std::uint64_t{1} << packet.packet_class;
  }

  template <class Test>
  void erase_if(const Test& test) {
    for (PacketClass i = 0; i < by_class_.size(); ++i) {
      std::erase_if(by_class_[i], test);
      if (by_class_[i].empty()) occupied_ &= ~(std::uint64_t{1} << i);
    }
  }

 private:
  std::vector<PacketQueue> by_class_;
  std::uint64_t occupied_ = 0;  // a bit for each class that has a packet here
};

}  // namespace slotq::sim
