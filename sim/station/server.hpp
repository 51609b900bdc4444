#pragma once

#include <cstdint>

#include "sim/station/packet.hpp"

namespace slotq::sim {

// One server, which holds one packet at a time.
class Server {
 public:
  [[nodiscard]] std::int64_t held() const { return remaining_ > 0 ? 1 : 0; }
  [[nodiscard]] std::int64_t remaining() const { return remaining_; }  // slots of service
  [[nodiscard]] const Packet& packet() const { return packet_; }       // the last that it took

  void start(const Packet& packet, std::int64_t service_time) {
    packet_ = packet;
    remaining_ = service_time;
  }

  // Gives the packet one slot of service. True if that completes it.
  bool serve() { return --remaining_ == 0; }

 private:
  Packet packet_;
  std::int64_t remaining_ = 0;
};

}  // namespace slotq::sim
