#pragma once

#include <algorithm>
#include <bit>
#include <functional>
#include <limits>
#include <vector>
#include "sim/random/stream.hpp"

namespace slotq::sim {

// Maps doubles to integers of the same order. Adding 0 turns -0 into 0.
inline std::uint64_t ordered_bits(double key) {
  const auto bits = std::bit_cast<std::int64_t>(key + 0.0);
  return bits ^ (bits >> 63U | std::numeric_limits<std::int64_t>::min());
}

// A binary heap of single integers, each a key above a tag. Of equal keys, that with the smallest tag comes first.
class KeyHeap {
 public:
  // Makes room for n more.
  void reserve(std::size_t n) { heap_.resize(size_ + n + 2); }

  void push(double key, std::uint64_t tag) {
    ++size_;
    rise(size_, static_cast<Entry>(ordered_bits(key)) << 64U | tag);
  }

  // Gives the first tag. The gap at the root sinks to a leaf without a branch on the keys, and the last entry rises
  // from there.
  std::uint64_t pop() {
    const auto first = static_cast<std::uint64_t>(heap_[1]);
    const Entry last = heap_[size_];
    heap_[size_] = ~Entry{0};
    --size_;
    std::size_t gap = 1;
    for (std::size_t child = 2; child <= size_; child = 2 * gap) {
      child += heap_[child + 1] < heap_[child] ? 1 : 0;
      heap_[gap] = heap_[child];
      gap = child;
    }
    rise(gap, last);
    return first;
  }

  // The test sees each tag once.
  template <class Test>
  void erase_if(const Test& test) {
    if (size_ == 0) return;
    Entry* first = heap_.data() + 1;
    size_ = std::remove_if(first, first + size_, [&](Entry entry) { return test(static_cast<std::uint64_t>(entry)); }) -
            first;
    std::make_heap(first, first + size_, std::greater());
  }

 private:
  using Entry = UnsignedWide;

  // The entry before the root is 0, which ends the loop.
  void rise(std::size_t gap, Entry entry) {
    for (; entry < heap_[gap / 2]; gap /= 2) heap_[gap] = heap_[gap / 2];
    heap_[gap] = entry;
  }

  std::vector<Entry> heap_;  // from index 1
  std::size_t size_ = 0;
};

}  // namespace slotq::sim
