#include "sim/tuned/block_line.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <utility>

namespace slotq::sim {
namespace {

static_assert(std::endian::native == std::endian::little, "bits are packed by whole words");

// The longest stride whose tables stay in the processor's nearer caches.
unsigned stride_for(std::size_t states) {
  unsigned slots = 1;
  while (slots < 8 && (states * states << (slots + 1)) <= 65536) ++slots;
  return slots;
}

// outcomes[state << slots | bits], starting from `start`.
std::vector<double> stride_law(const Line& line, std::size_t start, unsigned slots) {
  const std::size_t states = line.states();
  std::vector<double> outcomes(states << slots);
  outcomes[start << slots] = 1;
  for (unsigned slot = 0; slot < slots; ++slot) {
    std::vector<double> next(outcomes.size());
    for (std::size_t from = 0; from < states; ++from)
      for (std::size_t to = 0; to < states; ++to)
        for (std::size_t bits = 0; bits < std::size_t{1} << slot; ++bits) {
          const double mass = outcomes[from << slots | bits] * line.transitions[from][to];
          next[to << slots | bits] += mass * (1 - line.access[from]);
          next[to << slots | bits | std::size_t{1} << slot] += mass * line.access[from];
        }
    outcomes = next;
  }
  return outcomes;
}

}  // namespace

LineStrides::LineStrides(const Line& line)
    : slots_(stride_for(line.states())), first_state_(stationary_vector(line.transitions)) {
  for (std::size_t state = 0; state < line.states(); ++state) {
    const std::vector<double> outcomes = stride_law(line, state, slots_);
    const AliasTable& table = from_.emplace_back(outcomes, outcomes.size());
    columns_.insert(columns_.end(), table.columns().begin(), table.columns().end());
  }
}

BlockLine::BlockLine(const LineStrides& strides, const StreamKey& key, const Kernels& kernels)
    : strides_(strides),
      kernels_(kernels),
      random_(key.stream(Purpose::line)),
      escapes_(key.stream(Purpose::line, 1)),
      state_(strides.first_state_(escapes_)) {}

// Each stride waits for the state that the last one ended in. So four quarters of the block are walked at once, all
// from the first state, and then each quarter's start is walked again from its true state until the two walks meet.
// False if an escape came up: those must be drawn in order.
bool BlockLine::walk_in_quarters(const std::int32_t* words, std::size_t draws, std::int32_t* outcomes) const {
  const unsigned stride = strides_.slots_;
  const std::uint32_t escape = strides_.from_.front().escape();
  const int table_bits = std::countr_one(escape);
  const std::uint32_t* columns = strides_.columns_.data();
  const auto step = [&](std::size_t state, std::size_t i) {
    return AliasTable::lookup(columns + (state << table_bits), escape, words[i]);
  };
  const std::size_t quarter = draws / 4;
  std::array<std::size_t, 4> states{state_, state_, state_, state_};
  for (std::size_t i = 0; i < quarter; ++i) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) {
      const std::uint32_t outcome = step(states[k], k * quarter + i);
      if (outcome == escape) return false;
      outcomes[k * quarter + i] = static_cast<std::int32_t>(outcome);
      states[k] = outcome >> stride;
    }
  }
  for (std::size_t i = quarter; i < draws; ++i) {
    const auto outcome = static_cast<std::int32_t>(step(i > 0 ? outcomes[i - 1] >> stride : state_, i));
    if (outcome == static_cast<std::int32_t>(escape)) return false;
    if (std::exchange(outcomes[i], outcome) >> stride == outcome >> stride && i < 4 * quarter)
      i += quarter - 1 - i % quarter;
  }
  return true;
}

void BlockLine::walk(std::size_t draws, std::int32_t* outcomes) {
  const std::size_t words = Kernels::whole_draws(draws);
  const AliasTable& first = strides_.from_.front();
  if (strides_.from_.size() == 1) {
    if (!kernels_.alias_draws(random_, first.columns(), 0, outcomes, words)) return;
    for (std::size_t i = 0; i < draws; ++i)
      if (outcomes[i] == static_cast<std::int32_t>(first.escape()))
        outcomes[i] = static_cast<std::int32_t>(first.after_escape(escapes_));
    return;
  }
  kernels_.random_words(random_, words_.reserve(draws), words);
  if (walk_in_quarters(words_.data(), draws, outcomes)) return;
  for (std::size_t i = 0; i < draws; ++i) {
    const AliasTable& table = strides_.from_[i > 0 ? outcomes[i - 1] >> strides_.slots_ : state_];
    const std::uint32_t symbol = AliasTable::lookup(table.columns().data(), table.escape(), words_[i]);
    outcomes[i] = static_cast<std::int32_t>(symbol == table.escape() ? table.after_escape(escapes_) : symbol);
  }
}

std::int32_t BlockLine::advance(std::size_t slots) {
  const unsigned stride = strides_.slots_;
  const std::size_t draws = slots > spare_count_ ? (slots - spare_count_ + stride - 1) / stride : 0;
  std::int32_t* outcomes = outcomes_.reserve(draws);
  walk(draws, outcomes);
  if (draws > 0) state_ = outcomes[draws - 1] >> stride;

  std::uint8_t* const bits = bits_.reserve(slots / 8);
  std::size_t count = spare_count_;
  std::uint64_t pending = spare_bits_;  // the bits from the last whole byte on
  for (std::size_t i = 0; i < draws; i += 4, count += 4 * stride) {
    std::uint64_t four = 0;
#pragma GCC unroll 4
    for (unsigned k = 0; k < 4; ++k) four |= (outcomes[i + k] & ((1U << stride) - 1)) << k * stride;
    pending |= four << (count % 8);
    std::memcpy(bits + count / 8, &pending, sizeof(pending));
    pending >>= (count % 8 + 4 * stride) / 8 * 8;
  }
  if (draws == 0) std::memcpy(bits, &pending, sizeof(pending));
  spare_count_ += draws * stride - slots;
  spare_bits_ = (bits[slots / 8] | bits[slots / 8 + 1] << 8U) >> (slots % 8) & ((1U << spare_count_) - 1);

  kernels_.index_bits(bits, slots, ticks_.reserve(slots), slots_.reserve(slots));
  return ticks_[slots - 1];
}

}  // namespace slotq::sim
