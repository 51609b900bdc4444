#pragma once

#include <span>
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {

// Packets that leave a station in one block, in the order of their slots.
class SortedExits {
 public:
  SortedExits(const Attributes& attributes, const Kernels& kernels) : kernels_(kernels), merged_(attributes, kernels) {}

  // `is_sorted` says that there is one list, which is in order already.
  void sort(std::span<const Exits> lists, bool is_sorted, std::size_t slots) {
    Int* through = totals_.reserve(slots);
    std::fill_n(through, slots, 0);
    for (const Exits& list : lists) {
#pragma GCC unroll 4
      for (std::size_t i = 0, n = list.count; i < n; ++i) ++through[list.slot[i]];
    }
    kernels_.running_sum(through, 0, through, slots);
    exits_ = lists.front();
    if (is_sorted) return;
    const std::size_t count = through[slots - 1];
    merged_.reserve(count);
    kernels_.slots_of_items(through, slots, slots_.reserve(count));
    merge_.start(totals_, slots);
    for (const Exits& list : lists) add(list);
    exits_ = {&merged_, slots_.data(), count};
  }

  [[nodiscard]] const Exits& exits() const { return exits_; }
  [[nodiscard]] const SlotTotals& totals() const { return totals_; }

 private:
  void add(const Exits& list) {
    if (list.count == 0) return;
    Int* position = positions_.reserve(list.count);
    merge_.add(list.slot, list.count, [=](std::size_t i, Int place) { position[i] = place; });
    for (const Attribute attribute : merged_.attributes()) {
      const Int* from = (*list.packets)[attribute];
      Int* to = merged_[attribute];
      const bool is_class = attribute == Attribute::packet_class;
      for (std::size_t i = 0; i < list.count; ++i)
        to[position[i]] = is_class ? static_cast<Int>(list.class_of(i)) : from[i];
    }
  }

  const Kernels& kernels_;
  Exits exits_;
  SlotTotals totals_;
  PacketList merged_;
  Block slots_;
  SlotMerge merge_;
  Block positions_;
};

}  // namespace slotq::sim
