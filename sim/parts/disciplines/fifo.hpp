#pragma once

#include "model/parts/disciplines/fifo.hpp"
#include "sim/station/packet_queue.hpp"

namespace slotq::sim {

class FifoRoom {
 public:
  static constexpr bool inserts_by_class = false;

  FifoRoom(const Fifo& /*discipline*/, std::size_t /*classes*/) {}

  void insert(const Packet& packet) { packets_.push_back(packet); }
  Packet take() { return pop_front(packets_); }

  template <class Test>
  void erase_if(const Test& test) {
    std::erase_if(packets_, test);
  }

 private:
  PacketQueue packets_;
};

}  // namespace slotq::sim
