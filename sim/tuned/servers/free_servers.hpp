#pragma once

#include <algorithm>
#include <limits>
#include <vector>
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// The slots in which the servers become free, in increasing order: the Kiefer-Wolfowitz recursion for any number of
// servers, without a branch on the values.
class FreeServers {
 public:
  explicit FreeServers(std::size_t count) : later_(count, std::numeric_limits<Int>::max()) {}

  [[nodiscard]] Int first() const { return first_; }
  [[nodiscard]] Int last() const { return last_; }

  [[nodiscard]] std::ptrdiff_t count() const { return std::ssize(later_); }
  [[nodiscard]] std::ptrdiff_t busy_after(Int slot) const {
    return (first_ > slot ? 1 : 0) +
           std::count_if(later_.begin(), later_.end() - 1, [=](Int own) { return own > slot; });
  }

  void set_all(Int slot) {
    first_ = last_ = slot;
    std::fill(later_.begin(), later_.end() - 1, slot);
  }

  // The first server takes a packet, and is busy until this slot.
  void occupy_first(Int until) {
    first_ = std::min(until, later_[0]);
    last_ = std::max(last_, until);
    for (Int *own = later_.data(), *end = &later_.back(); own != end; ++own)
      own[0] = std::min(std::max(own[0], until), own[1]);
  }

 private:
  Int first_ = -1;
  Int last_ = -1;
  std::vector<Int> later_;  // those after the first, and then one that is never free
};

}  // namespace slotq::sim
