#pragma once

#include <vector>
#include "sim/parts/disciplines/smallest.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/servers/key_heap.hpp"

namespace slotq::sim {

// Positions in a block's list of packets, under the smallest discipline. The list is in the order of insertion, so the
// position settles a tie.
class KeyedNumbers {
 public:
  KeyedNumbers(const Smallest& discipline, std::size_t classes) : formula_(discipline, classes) {}

  // For the block's new packets. `sizes` is null if the key does not use them.
  void add_keys(const BlockState& block, const Int* sizes) {
    const Int* arrival = block.of_new(Attribute::arrival);
    const Int* classes = block.of_new(Attribute::packet_class);
    for (std::size_t i = 0; i < block.arrived; ++i) {
      const Packet packet{.arrival = block.first_slot + arrival[i],
                          .packet_class = static_cast<std::uint8_t>(classes != nullptr ? classes[i] : 0)};
      keys_.push_back(formula_.key_of(packet, sizes != nullptr ? sizes[i] : 0));
    }
  }

  // Forgets the packets that have another label.
  void keep(const Int* labels, Int label) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < keys_.size(); ++i)
      if (labels[i] == label) keys_[kept++] = keys_[i];
    keys_.resize(kept);
  }

  // As for a NumberList.
  void clear() { heap_.clear(); }
  void reserve(std::size_t n) { heap_.reserve(n); }
  void insert(const Int* numbers, std::size_t n) {
    for (std::size_t i = 0; i < n; ++i) heap_.push(keys_[numbers[i]], numbers[i]);
  }
  Int take() { return static_cast<Int>(heap_.pop()); }

 private:
  SmallestRoom formula_;
  std::vector<double> keys_;
  KeyHeap heap_;
};

}  // namespace slotq::sim
