#pragma once

#include "sim/random/count_stream.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// From the block's `arrivals`, sets `arrived` and each new packet's slot.
inline void list_arrivals(BlockState& block, const Kernels& kernels) {
  block.set_arrived(checked_block_items(block.arrivals.through()[block.slots - 1]));
  if (block.server_lists_slots) return;
  kernels.slots_of_items(block.arrivals.through(), block.slots, block.of_new(Attribute::arrival));
}

// Merges several lists of packets by slot: a counting sort. Within a slot, the lists keep the order of the calls.
class SlotMerge {
 public:
  // `totals` counts the packets of all the lists.
  void start(const SlotTotals& totals, std::size_t slots) { std::copy_n(totals.before(), slots, next_.reserve(slots)); }

  // Calls place(i, position) for each packet of a list.
  template <class Place>
  void add(const Int* slot, std::size_t n, const Place& place) {
    Int* next = next_.data();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < n; ++i) {
      const Int position = next[slot[i]];
      next[slot[i]] = position + 1;
      place(i, position);
    }
  }

  // Writes the label at the positions of the packets that `own` counts.
  void add_label(const SlotTotals& own, std::size_t slots, Int label, Int* labels, const Kernels& kernels) {
    const std::size_t n = own.through()[slots - 1];
    kernels.slots_of_items(own.through(), slots, slots_.reserve(n));
    add(slots_.data(), n, [=](std::size_t /*i*/, Int position) { labels[position] = label; });
  }

 private:
  Block slots_;
  Block next_;  // the next free position of each slot
};

// Puts the new packets of each slot in uniformly random order, by the Fisher-Yates shuffle.
class SlotShuffle {
 public:
  SlotShuffle(const StreamKey& key, const Kernels& kernels) : kernels_(kernels), random_(key.stream(Purpose::order)) {}

  // With `by_class` the packets stand by class, and each stays among its own.
  void shuffle(BlockState& block, bool by_class) {
    const std::size_t n = block.arrived;
    Int* pick = picks_.reserve(n);
    kernels_.random_words(random_, pick, Kernels::whole_draws(n));
    const Int* first = first_of_groups(block, by_class);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < n; ++i)
      pick[i] = first[i] + static_cast<Int>(static_cast<std::uint32_t>(pick[i]) * (i + 1 - first[i]) >> 32U);
    for (const Attribute attribute : {Attribute::origin, Attribute::packet_class, Attribute::session}) {
      Int* values = block.of_new(attribute);
      if (values == nullptr || (by_class && attribute == Attribute::packet_class)) continue;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < n; ++i) std::swap(values[i], values[pick[i]]);
    }
  }

 private:
  const Int* first_of_groups(const BlockState& block, bool by_class) {
    Int* first = firsts_.reserve(block.arrived);
    kernels_.look_up(block.arrivals.before(), block.of_new(Attribute::arrival), first, block.arrived);
    if (!by_class) return first;
    const Int* classes = block.of_new(Attribute::packet_class);
    Int change = 0;  // the latest packet whose class differs from that of the one before it
    for (Int i = 1, n = static_cast<Int>(block.arrived); i < n; ++i) {
      change = std::max(change, i & -static_cast<Int>(classes[i] != classes[i - 1]));
      first[i] = std::max(first[i], change);
    }
    return first;
  }

  const Kernels& kernels_;
  Pcg random_;
  Block picks_;
  Block firsts_;
};

}  // namespace slotq::sim
