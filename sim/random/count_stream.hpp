#pragma once

#include <cstdint>
#include <optional>

#include "sim/random/variates.hpp"

namespace slotq::sim {

// How to draw an iid count for each slot. If few slots have any, the idle stretches are skipped by a geometric draw.
struct CountLaw {
  explicit CountLaw(const Distribution& count);

  [[nodiscard]] bool is_constant() const { return sizes.constant() && (!gaps || gaps->constant()); }

  std::optional<Sampler> gaps;  // from one slot with a batch to the next
  bool is_binary;               // no slot has more than one item
  Sampler sizes;                // of every slot, or with `gaps` of those that have a batch
};

// The counts of successive slots. Both ways of reading give the same sequence.
class CountStream {
 public:
  CountStream(const CountLaw& law, const StreamKey& key, std::uint64_t part, const Kernels& kernels);

  std::int64_t next_slot() {
    if (!gaps_) return sizes_.next();
    if (idle_-- > 0) return 0;
    idle_ = gaps_->next() - 1;
    return sizes_.next();
  }

  // Reads the next `slots` counts, and calls visit(count) for each that is above 0. Idle stretches cost nothing.
  template <class Visit>
  void for_each_positive(std::int64_t slots, const Visit& visit) {
    if (!gaps_) {
      for (; slots > 0; --slots)
        if (const std::int64_t count = sizes_.next(); count > 0) visit(count);
      return;
    }
    for (; idle_ < slots; idle_ += gaps_->next()) visit(sizes_.next());
    idle_ -= slots;
  }

  // Each reads the next `slots` slots and returns the number of items in them. `through[t]` becomes the number in slots
  // 0 to t, and `counts[t]` the number in slot t. `list` gets each item's slot, from position `at` on. `scratch` has a
  // 0 before it.
  std::size_t count_block(std::size_t slots, std::int32_t* through);
  std::size_t list_block(std::size_t slots, std::int32_t* scratch, std::int32_t* counts, Block& list, std::size_t at);

  // The counts that count_block() last read, if each is 0 or 1 and they are still known; otherwise null.
  [[nodiscard]] const std::int32_t* binary_counts() const { return binary_counts_; }

  // Only if the law skips idle stretches: the list alone, at no cost for an idle slot.
  std::size_t list_sparse_block(std::size_t slots, Block& list, std::size_t at);

 private:
  std::size_t draw_batch_slots(std::size_t slots);
  std::size_t list_sparse_items(std::size_t batches, const std::int32_t* size, Block& list, std::size_t at);
  void spread(std::size_t batches, const std::int32_t* size, std::size_t slots, std::int32_t* counts) const;

  const Kernels* kernels_;
  std::optional<Variates> gaps_;
  Variates sizes_;
  std::int64_t idle_ = 0;  // slots before the next batch
  Block batch_slots_;
  bool is_binary_;
  const std::int32_t* binary_counts_ = nullptr;
};

// Refuses, by BlockOverflow, a block with more items than the tuned engine takes.
std::size_t checked_block_items(std::int64_t items);

}  // namespace slotq::sim
