#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// The packet that each busy server holds, or the first of its batch, by the tick in which each ends. A few are kept in
// order, which takes no branch on the values. More are kept as a heap.
class HeldPackets {
 public:
  // One word, so that it stays in a register.
  struct Held {
    Held(Int end, Int number) : word(std::int64_t{end} << 32U | number) {}
    explicit Held(std::int64_t bits) : word(bits) {}
    [[nodiscard]] Int end() const { return static_cast<Int>(word >> 32U); }
    [[nodiscard]] Int number() const { return static_cast<Int>(word); }
    bool operator<(const Held& other) const { return word > other.word; }

    std::int64_t word;
  };

  explicit HeldPackets(std::int64_t servers)
      : sorted_size_(servers <= most_sorted ? servers : 0), held_(sorted_size_ + 1, none()) {}

  // The largest Int if none is held.
  [[nodiscard]] Int next_end() const { return held_.front().end(); }
  [[nodiscard]] std::span<const Held> all() const { return {held_.data(), size_}; }

  void push(Held held) {
    ++size_;
    if (sorted_size_ == 0) {
      held_[size_ - 1] = held;
      if (held_.size() == size_) held_.push_back(none());
      return std::push_heap(held_.data(), held_.data() + size_);
    }
    for (Held& own : std::span(held_.data(), sorted_size_)) {
      const std::int64_t earlier = std::min(own.word, held.word);
      held.word ^= own.word ^ earlier;
      own.word = earlier;
    }
  }

  Held pop() {
    const Held first = held_.front();
    if (sorted_size_ == 0) {
      std::pop_heap(held_.data(), held_.data() + size_);
      held_[size_ - 1] = none();
    } else {
      close_gap(first);
    }
    --size_;
    return first;
  }

  // `held` is one of all().
  void erase(const Held& held) {
    if (sorted_size_ == 0) {
      held_[&held - held_.data()] = held_[size_ - 1];
      held_[size_ - 1] = none();
      std::make_heap(held_.data(), held_.data() + size_ - 1);
    } else {
      close_gap(held);
    }
    --size_;
  }

  void move_on(Int ticks) {
    for (Held& held : std::span(held_.data(), size_)) held.word -= std::int64_t{ticks} << 32U;
  }

 private:
  static constexpr std::int64_t most_sorted = 12;  // a pass over more costs as much as a heap's mispredicted branches

  static Held none() { return Held(std::numeric_limits<std::int64_t>::max()); }

  void close_gap(Held gone) {
    Held* held = held_.data();
    for (std::size_t i = 0, n = sorted_size_; i < n; ++i) held[i] = held[i + (held[i].word >= gone.word ? 1 : 0)];
  }

  std::size_t sorted_size_;  // 0 for a heap
  std::vector<Held> held_;   // with at least one `none` behind them
  std::size_t size_ = 0;
};

}  // namespace slotq::sim
