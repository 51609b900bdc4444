#pragma once

#include <cstdint>
#include <optional>

#include "sim/station/indexed_heap.hpp"

namespace slotq::sim {

// The deadlines of the packets that may still abandon, by their entry in the station's DetailsTable.
//
// A packet that abandons stays in its waiting room, marked, until the room gives it out or is swept. So no discipline
// needs a way to remove a packet from its middle.
class Deadlines {
 public:
  void set(std::int32_t packet, std::int64_t slot) { slots_.push(packet, slot); }
  void cancel(std::int32_t packet) { slots_.erase(packet); }

  // Takes out one packet whose patience ends with this slot, if there is one. It is counted as left in the room.
  std::optional<std::int32_t> next_due(std::int64_t slot) {
    if (slots_.empty() || slots_.top_key() > slot) return std::nullopt;
    const std::int32_t packet = slots_.top();
    slots_.erase(packet);
    ++left_in_room_;
    return packet;
  }

  void cleared_from_room() { --left_in_room_; }

  // A sweep costs as much as the room holds, so it waits until the marked packets are the larger part.
  [[nodiscard]] bool room_needs_sweeping(std::int64_t waiting) const { return left_in_room_ > waiting + few_left; }

 private:
  static constexpr std::int64_t few_left = 1000;

  IndexedHeap<std::int64_t> slots_;
  std::int64_t left_in_room_ = 0;
};

}  // namespace slotq::sim
