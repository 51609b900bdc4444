#include "sim/tuned/servers/keyed_numbers.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include "sim/tuned/servers/key_heap.hpp"

namespace slotq::sim {

void KeyedNumbers::add_keys(const BlockState& block, const Int* sizes) {
  const Int* arrival = block.of_new(Attribute::arrival);
  const Int* classes = block.of_new(Attribute::packet_class);
  keys_.resize(block.carried + block.arrived);
  std::uint64_t* keys = keys_.data() + block.carried;
  for (std::size_t i = 0, n = block.arrived; i < n; ++i) {
    const std::size_t own = classes != nullptr ? classes[i] : 0;
    const Int size = sizes != nullptr ? sizes[i] : 0;
    const auto key = [&] {
      return ordered_bits(formula_.key_of(
          {.arrival = block.first_slot + arrival[i], .packet_class = static_cast<std::uint8_t>(own)}, size));
    };
    const std::size_t place = size * classes_ + own;
    if (place < known_keys_.size() && known_keys_[place] == unknown) known_keys_[place] = key();
    keys[i] = place < known_keys_.size() ? known_keys_[place] : key();
  }
}

void KeyedNumbers::keep(const Int* positions, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) keys_[i] = keys_[positions[i]];
}

// A least-significant-digit radix sort that skips the bits in which no two keys differ. Keys that are small whole
// numbers take one or two passes.
void KeyedNumbers::sort() {
  constexpr unsigned digit_bits = 8;
  const std::size_t n = keys_.size();
  std::iota(by_rank_.data(), by_rank_.data() + n, 0);
  if (n == 0) return;
  const std::uint64_t* keys = keys_.data();
  const std::uint64_t least = *std::min_element(keys, keys + n);
  std::uint64_t differing = 0;
  for (std::size_t i = 0; i < n; ++i) differing |= keys[i] - least;
  while (differing != 0) {
    const int shift = std::countr_zero(differing);
    differing &= ~(std::uint64_t{(1U << digit_bits) - 1} << shift);
    const auto digit_of = [=](std::size_t position) {
      return static_cast<std::uint8_t>((keys[position] - least) >> shift);
    };
    std::array<Int, 1U << digit_bits> next{};
    for (std::size_t i = 0; i < n; ++i) ++next[digit_of(i)];
    for (Int before = 0; Int & count : next) count = std::exchange(before, before + count);
    const Int* from = by_rank_.data();
    Int* to = rank_.data();
    for (std::size_t i = 0; i < n; ++i) to[next[digit_of(from[i])]++] = from[i];
    std::swap(by_rank_, rank_);
  }
}

void KeyedNumbers::start(std::size_t n) {
  by_rank_.reserve(n);
  rank_.reserve(n);
  sort();
  for (std::size_t rank = 0; rank < n; ++rank) rank_[by_rank_[rank]] = static_cast<Int>(rank);
  std::fill_n(rank_.data() + n, Block::slack, 0);  // insert() reads a few more
  waiting_.assign(n / word_bits + 1, 0);
  summary_.assign(waiting_.size() / word_bits + 1, 0);
}

}  // namespace slotq::sim
