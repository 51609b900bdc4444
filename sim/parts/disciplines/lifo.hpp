#pragma once

#include "model/parts/disciplines/lifo.hpp"
#include "sim/station/packet_queue.hpp"

namespace slotq::sim {

class LifoRoom {
 public:
  static constexpr bool inserts_by_class = false;

  LifoRoom(const Lifo& /*discipline*/, std::size_t /*classes*/) {}

  void insert(const Packet& packet) { packets_.push_front(packet); }
  Packet take() { return pop_front(packets_); }

  template <class Test>
  void erase_if(const Test& test) {
    std::erase_if(packets_, test);
  }

 private:
  PacketQueue packets_;  // the newest first
};

}  // namespace slotq::sim
