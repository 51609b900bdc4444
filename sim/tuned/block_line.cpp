#include "sim/tuned/block_line.hpp"

#include <bit>
#include <cstring>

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

std::int32_t BlockLine::advance(std::size_t slots) {
  const unsigned stride = strides_.slots_;
  const std::size_t draws = slots > spare_count_ ? (slots - spare_count_ + stride - 1) / stride : 0;
  constexpr std::size_t multiple = Kernels::draw_multiple;
  std::int32_t* words = words_.reserve(draws);
  kernels_.random_words(random_, words, (draws + multiple - 1) / multiple * multiple);

  const std::uint32_t escape = strides_.from_.front().escape();
  const int table_bits = std::countr_one(escape);
  const std::uint32_t* columns = strides_.columns_.data();
  std::uint8_t* const bits = bits_.reserve(slots / 8);
  std::size_t state = state_;
  std::size_t count = spare_count_;
  std::uint32_t pending = spare_bits_;  // the bits from the last whole byte on
  for (std::size_t i = 0; i < draws; ++i) {
    std::uint32_t outcome = AliasTable::lookup(columns + (state << table_bits), escape, words[i]);
    if (outcome == escape) [[unlikely]]
      outcome = strides_.from_[state].after_escape(escapes_);
    state = outcome >> stride;
    pending |= (outcome & ((1U << stride) - 1)) << (count % 8);
    std::memcpy(bits + count / 8, &pending, sizeof(pending));
    pending >>= (count % 8 + stride) / 8 * 8;
    count += stride;
  }
  if (draws == 0) std::memcpy(bits, &pending, sizeof(pending));
  state_ = state;
  spare_count_ = count - slots;
  spare_bits_ = (bits[slots / 8] | bits[slots / 8 + 1] << 8U) >> (slots % 8) & ((1U << spare_count_) - 1);

  kernels_.index_bits(bits, slots, ticks_.reserve(slots), slots_.reserve(slots));
  return ticks_[slots - 1];
}

}  // namespace slotq::sim
