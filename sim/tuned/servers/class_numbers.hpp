#pragma once

#include <array>
#include <bit>
#include <limits>
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/deal.hpp"

namespace slotq::sim {

// Positions in a block's list of packets, under priority. They are listed by class in advance, so an insertion only
// notes how far the list has come.
class ClassNumbers {
 public:
  static constexpr std::size_t most_classes = 8;  // a take looks at each of them

  explicit ClassNumbers(std::size_t classes) : classes_(classes) {}

  // `is_gone` is above 0 for a packet that must be passed over, such as one that is lost. It may change until the
  // packet comes up.
  void start(const Int* numbers, const Int* classes, std::size_t n, const Int* is_gone, const Kernels& kernels) {
    is_gone_ = is_gone;
    come_ = 0;
    deal(
        kernels, numbers, classes, n, classes_, [&](std::size_t own) { return lists_[own].reserve(n); },
        [&](std::size_t own, std::size_t count) {
          lists_[own][count] = std::numeric_limits<Int>::max();
          next_[own] = lists_[own].data();
          first_[own] = *next_[own];
        });
  }

  // The numbers are consecutive.
  void insert(const Int* numbers, std::size_t n) { come_ = numbers[n]; }

  Int take() {
    for (;;) {
      unsigned waiting = 1;
      for (std::size_t own = 1; own < classes_; ++own) waiting |= (first_[own] < come_ ? 1U : 0U) << own;
      const unsigned highest = std::bit_width(waiting) - 1;
      const Int number = first_[highest];
      first_[highest] = *++next_[highest];
      if (is_gone_[number] == 0) [[likely]]
        return number;
    }
  }

 private:
  std::size_t classes_;
  std::array<Block, most_classes> lists_;
  std::array<const Int*, most_classes> next_{};
  std::array<Int, most_classes> first_{};
  const Int* is_gone_ = nullptr;
  Int come_ = 0;  // the positions below this have come
};

}  // namespace slotq::sim
