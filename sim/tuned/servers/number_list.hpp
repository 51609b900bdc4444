#pragma once

#include <algorithm>
#include <cstring>
#include "sim/parts/disciplines.hpp"
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// The numbers of waiting packets under one of the three orders that need nothing but a list: Fifo, Lifo and
// RandomOrder.
template <class Order>
class NumberList {
 public:
  explicit NumberList(Pcg random) : random_(random) {}

  // Makes room for n more.
  void reserve(std::size_t n) {
    std::memmove(list_.data(), list_.data() + first_, (end_ - first_) * sizeof(Int));
    end_ -= first_;
    first_ = 0;
    list_.reserve(end_ + n);
  }

  // It takes no branch for up to eight.
  void insert(const Int* numbers, std::size_t n) {
    constexpr std::size_t usual = 8;
    Int* end = list_.data() + end_;
    end_ += n;
    std::memcpy(end, numbers, usual * sizeof(Int));
    if (n > usual) std::memcpy(end, numbers, n * sizeof(Int));
  }

  Int take() {
    if constexpr (std::is_same_v<Order, Fifo>) return list_[first_++];
    if constexpr (std::is_same_v<Order, RandomOrder>) std::swap(list_[quickly_below(random_, end_)], list_[end_ - 1]);
    return list_[--end_];
  }

  template <class Test>
  void erase_if(const Test& test) {
    end_ = std::remove_if(list_.data() + first_, list_.data() + end_, test) - list_.data();
  }

  // Empties the list, and makes room for n.
  void start(std::size_t n) {
    end_ = first_;
    reserve(n);
  }

 private:
  Block list_;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  Pcg random_;
};

}  // namespace slotq::sim
