#pragma once

#include <vector>
#include "sim/tuned/servers/class_queues.hpp"

namespace slotq::sim {

// Priority or reservations at one server, with one service law. Within a class the order is first come, first served,
// so the discipline only decides which class gets each turn.
class ClassOrder {
 public:
  static constexpr std::size_t most_classes = 8;  // each takes a pass over the packets of the higher ones

  explicit ClassOrder(const ServerSetting& setting);

  // Gives the block's departures to the packets. It needs the content.
  void list_served(BlockState& block);

  ClassQueues& queues() { return queues_; }

 private:
  void count_begun_turns(const BlockState& block);
  void place_by_priority(PacketClass lowest, const Int* arrival, std::size_t count);
  void place_by_reservation(const BlockState& block, const Int* arrival, std::size_t count);
  void place_new_packets(const BlockState& block);
  void deal_turns(const Int* by_turn, std::size_t turns, Int* (*list_of)(ClassQueues::Queue&));

  const Kernels& kernels_;
  std::size_t classes_;
  ClassQueues queues_;
  // Turns count from the first that is not over when the block starts.
  Block class_of_turn_;
  Block begun_;                 // by slot: the turns that have begun before its arrivals are inserted
  std::vector<Int> next_turn_;  // by class: the turn after the latest one of that class or a higher one
  Counting counting_;
  Block turns_;
  Block scratch_;

  // For reservations. Packets are counted from the start of the replication.
  std::vector<std::int64_t> lows_before_;  // each reserved place, in a ring, with room for a new one
  std::size_t newest_place_ = 0;
  std::int64_t gone_ = 0;
  std::int64_t highs_ = 0;
};

}  // namespace slotq::sim
