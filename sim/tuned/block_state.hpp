#pragma once

#include <cstddef>
#include <cstdint>

#include "sim/kernels/block.hpp"

namespace slotq::sim {

// A running count for each slot of a block, with a 0 before the first.
class SlotTotals {
 public:
  std::int32_t* reserve(std::size_t slots) { return values_.reserve(front + slots) + front; }
  [[nodiscard]] std::int32_t* through() const { return values_.data() + front; }  // [t] counts slots 0 to t
  [[nodiscard]] std::int32_t* before() const { return through() - 1; }            // [t] counts slots 0 to t - 1

 private:
  static constexpr std::size_t front = 16;
  Block values_;
};

// What the stages of the pipeline share about one block of slots. Slots count from the block's first, and packets
// from the first that is still present when it begins.
struct BlockState {
  std::size_t slots = 0;
  bool measuring = false;

  std::size_t backlog = 0;   // packets present at the start
  std::size_t arrived = 0;   // in this block
  std::size_t departed = 0;  // in this block
  Block arrival;             // the slot of each packet, in order of arrival
  SlotTotals arrivals;
  const std::int32_t* marks = nullptr;          // for each new packet, 1 if it is high
  const std::int32_t* departure = nullptr;      // the slots of this block's departures
  const std::int32_t* content_after = nullptr;  // at the end of each slot
};

}  // namespace slotq::sim
