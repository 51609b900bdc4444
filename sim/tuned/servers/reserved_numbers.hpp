#pragma once

#include <algorithm>
#include <deque>
#include <vector>
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// Positions in a block's list of packets, under the reservation discipline where no packet is lost. A high packet takes
// the place that the R-th high packet before it has reserved (Feyaerts, thesis section 6.2). So the slot of each
// packet's place is known in advance, and a take merges the two classes by those slots.
class ReservedNumbers {
 public:
  explicit ReservedNumbers(std::int64_t count) : places_at_head_(count) {}

  // Empties the room. `is_gone` is as for ClassNumbers.
  void start(const BlockState& block, const Int* numbers, const Int* is_gone, const Kernels& kernels) {
    const std::size_t n = block.carried + block.arrived;
    Int* high = highs_.reserve(n);
    Int* low = lows_.reserve(n);
    const std::size_t highs = kernels.split(numbers, block.packets[Attribute::packet_class], high_class, n, high, low);
    high[highs] = low[n - highs] = static_cast<Int>(n);
    next_high_ = high;
    next_low_ = low;
    is_gone_ = is_gone;
    come_ = 0;

    const Int* arrival = block.packets[Attribute::arrival];
    places_.resize(n + 1);
    for (std::size_t i = block.carried; i < n; ++i) places_[i] = block.first_slot + arrival[i];
    for (const Int* own = std::lower_bound(high, high + highs, static_cast<Int>(block.carried)); own < high + highs;
         ++own)
      places_[*own] = exchange_place(places_[*own]);
  }

  // Keeps the places of the packets at these positions, which increase.
  void keep(const Int* positions, std::size_t n) {
    for (std::size_t i = 0; i < n; ++i) places_[i] = places_[positions[i]];
  }

  // The numbers are consecutive.
  void insert(const Int* numbers, std::size_t n) { come_ = numbers[n]; }

  // A slot's high packets enter before its low ones, so a place is ahead of the low packets of its own slot.
  Int take() {
    for (;;) {
      const Int high = *next_high_;
      const Int low = *next_low_;
      const Int is_high = static_cast<Int>(high < come_) &
                          (static_cast<Int>(low >= come_) | static_cast<Int>(places_[high] <= places_[low]));
      next_high_ += is_high;
      next_low_ += 1 - is_high;
      const Int number = low + (-is_high & (high - low));
      if (is_gone_[number] == 0) [[likely]]
        return number;
    }
  }

 private:
  // Reserves a place in this slot, and gives up the oldest one. The first R lie before all slots.
  std::int64_t exchange_place(std::int64_t slot) {
    reserved_.push_back(slot);
    if (places_at_head_ > 0) {
      --places_at_head_;
      return -1;
    }
    const std::int64_t oldest = reserved_.front();
    reserved_.pop_front();
    return oldest;
  }

  std::int64_t places_at_head_;
  std::deque<std::int64_t> reserved_;
  std::vector<std::int64_t> places_;  // by position: a slot of the replication
  Block highs_;
  Block lows_;
  const Int* next_high_ = nullptr;
  const Int* next_low_ = nullptr;
  const Int* is_gone_ = nullptr;
  Int come_ = 0;  // the positions below this have come
};

}  // namespace slotq::sim
