#pragma once

#include <vector>
#include "sim/statistics/tally.hpp"
#include "sim/tuned/block_line.hpp"
#include "sim/tuned/counters/block_counter.hpp"

namespace slotq::sim {

// The quantity `work`: the service that the packets present still need.
class BlockWork {
 public:
  BlockWork(const SlottedQueue& queue, const BlockLine& line, const Kernels& kernels)
      : kernels_(kernels), line_(line), servers_(queue.servers.count), counter_(histogram_, kernels) {}

  // Before the server sees the block.
  void prepare(BlockState& block) {
    changes_.assign(block.slots, 0);
    block.work_in_slot = changes_.data();
  }

  // It needs the content.
  void count(const BlockState& block) {
    const std::size_t slots = block.slots;
    Int* units = units_.reserve(slots);
    kernels_.difference(line_.ticks(), line_.ticks() - 1, 0, units, slots);
    for (const auto [first, end] : block.accumulating) std::fill(units + first, units + end, 0);
    Int* at_start = counter_.room(slots);
    std::int64_t owed = owed_;
    auto content = static_cast<std::int64_t>(block.backlog);
    for (std::size_t t = 0; t < slots; ++t) {
      check_distance(owed);
      at_start[t] = static_cast<Int>(owed);
      owed += changes_[t] - std::min(owed, units[t] * std::min(content, servers_));
      content = block.content_after[t];
    }
    owed_ = owed;
    if (block.measuring) counter_.commit(slots);
  }

  void report(Tally& tally) {
    counter_.flush();
    tally.quantities["work"] = histogram_.sample();
  }

 private:
  const Kernels& kernels_;
  const BlockLine& line_;
  std::int64_t servers_;
  Histogram histogram_;
  BlockCounter counter_;
  std::vector<std::int64_t> changes_;
  Block units_;
  std::int64_t owed_ = 0;
};

}  // namespace slotq::sim
