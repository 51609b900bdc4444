#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <vector>
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// The slots in which the servers become free, as a tournament tree (Knuth, "The Art of Computer Programming", 5.4.1).
// A server's path to the root is known in advance, so no step branches on the values.
class FreeServers {
 public:
  // An entry is one 32-bit word, with the slot above the number of its leaf.
  static constexpr std::int64_t most_servers = 4096;
  static constexpr Int latest_slot = 1 << 14;

  explicit FreeServers(std::size_t count)
      : count_(count), leaves_(std::bit_ceil(count)), tree_(2 * leaves_ + counted_together, never_free) {}

  [[nodiscard]] Int first() const { return root_ >> leaf_bits; }
  [[nodiscard]] Int last() const { return last_; }

  [[nodiscard]] std::ptrdiff_t count() const { return static_cast<std::ptrdiff_t>(count_); }
  [[nodiscard]] std::ptrdiff_t busy_after(Int slot) const {
    const Int bound = entry(slot + 1, 0);
    if (count_ == 1) return root_ < bound ? 0 : 1;
    Int free = 0;
    for (const Int *leaf = &tree_[leaves_], *end = leaf + count_; leaf < end; leaf += counted_together)
      for (std::size_t k = 0; k < counted_together; ++k) free += leaf[k] < bound ? 1 : 0;
    return count() - free;
  }

  void set_all(Int slot) {
    for (std::size_t leaf = leaves_; leaf < leaves_ + count_; ++leaf) tree_[leaf] = entry(slot, leaf);
    for (std::size_t node = leaves_ - 1; node > 0; --node) tree_[node] = std::min(tree_[2 * node], tree_[2 * node + 1]);
    root_ = tree_[1];
    last_ = slot;
  }

  // The first server takes a packet, and is busy until this slot. Any slot after latest_slot counts as that one.
  void occupy_first(Int until) {
    last_ = std::max(last_, until);
    std::size_t node = root_ & ((1 << leaf_bits) - 1);
    Int winner = entry(std::min(until, latest_slot), node);
    for (std::size_t width = leaves_; width > 1; width /= 2, node /= 2) {
      tree_[node] = winner;
      winner = std::min(winner, tree_[node ^ 1U]);
    }
    root_ = winner;
  }

 private:
  static constexpr int leaf_bits = 16;
  static constexpr Int never_free = std::numeric_limits<Int>::max();
  static constexpr std::size_t counted_together = 4;  // a fixed length lets the compiler use a vector

  static Int entry(Int slot, std::size_t leaf) { return slot << leaf_bits | static_cast<Int>(leaf); }

  std::size_t count_;
  std::size_t leaves_;
  std::vector<Int> tree_;  // node i has the children 2 i and 2 i + 1
  Int root_ = 0;
  Int last_ = -1;
};

}  // namespace slotq::sim
