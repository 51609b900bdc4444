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

 private:
  PacketQueue packets_;
};

}  // namespace slotq::sim
