#pragma once

#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/block_counter.hpp"

namespace slotq::sim {

// The content of a station in each slot of a block, and its histogram.
class BlockContent {
 public:
  // With `departs_singly`, no slot has two departures.
  BlockContent(Histogram& histogram, bool departs_singly, const Kernels& kernels)
      : kernels_(kernels), histogram_(histogram), counter_(histogram, kernels), departs_singly_(departs_singly) {}

  // Before the server sees the block.
  void prepare(BlockState& block) { block.content_after = counter_.room(block.slots); }
  // Takes the lost packets out of the block's `arrivals`, and fills its `content_after`.
  void find(BlockState& block);

  // Counts what find() found, which is then no longer valid.
  void count(const BlockState& block);

  // In place of both, at a cost for each packet and none for a slot.
  void count_by_event(const BlockState& block);

  // A block counts the content at the end of each slot, which is that at the start of the next. These two mend the
  // ends.
  void start_measuring(const BlockState& block) { histogram_.add(static_cast<std::int64_t>(block.backlog)); }
  void stop_measuring(const BlockState& block);

 private:
  const Kernels& kernels_;
  Histogram& histogram_;
  BlockCounter counter_;
  bool departs_singly_;
  Buffer<std::uint8_t> flags_;
  Block changes_;
};

}  // namespace slotq::sim
