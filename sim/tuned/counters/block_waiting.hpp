#pragma once

#include "model/quantities.hpp"
#include "sim/observers/by_class.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/labelled_counter.hpp"

namespace slotq::sim {

// The quantities `wait` and `queue`, and the number of busy servers.
class BlockWaiting {
 public:
  // The queue must outlive this.
  BlockWaiting(const SlottedQueue& queue, const Catalogue& catalogue, const Kernels& kernels);

  // Before the server sees the block.
  void prepare(BlockState& block);
  // It needs the content.
  void count(const BlockState& block);
  // `content` has counted the same slots.
  void report(const Sample& content, Tally& tally);

  // The sum over the slots of the servers that hold a packet; not for batches.
  double busy_servers(const Sample& content);

 private:
  void count_queue_of_batches(const BlockState& block);
  Histogram queue_from(const Sample& content);

  const Kernels& kernels_;
  const Servers& servers_;
  bool counts_wait_;
  bool counts_queue_;
  bool needs_content_while_off_;
  ClassHistograms wait_;
  LabelledCounter waits_;
  Histogram queue_;
  BlockCounter queues_;  // with batches, the queue; otherwise the content in the slots in which the servers are off
  Block taken_;
  Int held_ = 0;
  std::int64_t slots_off_ = 0;  // with packets present
};

}  // namespace slotq::sim
