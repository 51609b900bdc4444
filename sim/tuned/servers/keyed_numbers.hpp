#pragma once

#include <bit>
#include <vector>
#include "sim/parts/disciplines/smallest.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// Positions in a block's list of packets, under the smallest discipline. All of the block's keys are sorted
// in advance. The waiting packets are then a set of ranks, kept as bits, so neither an insertion nor a take branches on
// a key. The list is in the order of insertion and the sort is stable, which settles ties.
class KeyedNumbers {
 public:
  KeyedNumbers(const Smallest& discipline, std::size_t classes)
      : formula_(discipline, classes),
        classes_(classes),
        known_keys_(discipline.uses_arrival ? 0 : most_known_keys, unknown) {}

  // For the block's new packets. `sizes` is null if the key does not use them.
  void add_keys(const BlockState& block, const Int* sizes);
  // Keeps the keys of the packets at these positions, which increase.
  void keep(const Int* positions, std::size_t n);

  // Empties the room, for a list of n packets.
  void start(std::size_t n);

  // The numbers are consecutive. It takes no branch for up to three.
  void insert(const Int* numbers, std::size_t n) {
    constexpr std::size_t usual = 3;
    const Int* rank = rank_.data() + numbers[0];
#pragma GCC unroll 3
    for (std::size_t i = 0; i < usual; ++i) set(rank[i], i < n ? 1 : 0);
    for (std::size_t i = usual; i < n; ++i) set(rank[i], 1);
  }

  Int take() {
    std::size_t group = 0;
    while (summary_[group] == 0) ++group;
    const std::uint64_t words = summary_[group];
    const std::size_t index = group * word_bits + std::countr_zero(words);
    const std::uint64_t word = waiting_[index];
    const std::uint64_t rest = word & (word - 1);
    waiting_[index] = rest;
    summary_[group] = words & (words - (rest == 0 ? 1 : 0));
    return by_rank_[index * word_bits + std::countr_zero(word)];
  }

 private:
  static constexpr std::size_t word_bits = 64;
  static constexpr std::size_t most_known_keys = 1024;  // so that they stay in the first-level cache
  static constexpr std::uint64_t unknown = 0;           // no finite key has these bits

  void set(std::uint32_t rank, std::uint64_t bit) {
    const std::size_t index = rank / word_bits;
    waiting_[index] |= bit << rank % word_bits;
    summary_[index / word_bits] |= bit << index % word_bits;
  }

  void sort();

  SmallestRoom formula_;
  std::size_t classes_;
  std::vector<std::uint64_t> known_keys_;  // by service time and class, if the key depends on nothing else
  std::vector<std::uint64_t> keys_;        // by position
  Block rank_;
  Block by_rank_;
  std::vector<std::uint64_t> waiting_;  // a bit for each rank
  std::vector<std::uint64_t> summary_;  // a bit for each of those words that is not 0
};

}  // namespace slotq::sim
