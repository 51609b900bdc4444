#pragma once

#include <vector>
#include "sim/tuned/servers/class_queues.hpp"

namespace slotq::sim {

// Priority or reservations at one server. Within a class the order is first come, first served, so the discipline only
// decides which of the turns are those of high packets.
class TwoClassOrder {
 public:
  explicit TwoClassOrder(const ServerSetting& setting);

  // Gives the block's departures to the packets. It needs the content.
  void list_served(BlockState& block);

  ClassQueues& queues() { return queues_; }

 private:
  void place_high_packets(const BlockState& block);

  const Kernels& kernels_;
  bool is_priority_;
  ClassQueues queues_;
  Block is_high_;  // by turn
  // Packets are counted from the start of the replication.
  std::int64_t gone_ = 0;
  std::int64_t highs_ = 0;
  std::int64_t last_turn_ = -1;            // of the latest high packet
  std::vector<std::int64_t> lows_before_;  // each reserved place, in a ring, with room for a new one
  std::size_t newest_place_ = 0;
};

}  // namespace slotq::sim
