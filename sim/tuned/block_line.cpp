#include "sim/tuned/block_line.hpp"

#include <array>
#include <bit>
#include <cstring>
#include "model/markov_chain.hpp"

namespace slotq::sim {
namespace {

static_assert(std::endian::native == std::endian::little, "bits are packed by whole words");

constexpr unsigned longest_stride = 8;

// The longest stride whose tables stay in the processor's nearer caches.
unsigned stride_for(std::size_t states) {
  unsigned slots = 1;
  while (slots < longest_stride && (states * states << (slots + 1)) <= 65536) ++slots;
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

// Writes the `count` bits of `pending`, fewer than 8, and then the lowest `stride` bits of each outcome.
void pack_bits(const Int* outcomes, std::size_t n, unsigned stride, std::uint64_t pending, std::size_t count,
               std::uint8_t* bits) {
  std::memcpy(bits, &pending, sizeof(pending));
  for (std::size_t i = 0; i < n; i += 4, count += 4 * stride) {
    std::uint64_t four = 0;
#pragma GCC unroll 4
    for (unsigned k = 0; k < 4; ++k) four |= (outcomes[i + k] & ((1U << stride) - 1)) << k * stride;
    pending |= four << (count % 8);
    std::memcpy(bits + count / 8, &pending, sizeof(pending));
    pending >>= (count % 8 + 4 * stride) / 8 * 8;
  }
}

// The same for a stride of 8. The inner loop's fixed length lets the compiler use vectors.
void pack_bytes(const Int* outcomes, std::size_t n, std::uint64_t pending, std::size_t count, std::uint8_t* bits) {
  constexpr std::size_t step = 16;
  for (std::size_t i = 0; i <= n; i += step) {
    std::array<std::uint8_t, step> bytes{};
    for (std::size_t k = 0; k < step; ++k) bytes[k] = static_cast<std::uint8_t>(outcomes[i + k]);
    for (const std::uint64_t word : std::bit_cast<std::array<std::uint64_t, step / 8>>(bytes)) {
      pending |= word << count;
      std::memcpy(bits, &pending, sizeof(pending));
      bits += sizeof(pending);
      pending = word >> 1U >> (63 - count);
    }
  }
}

}  // namespace

BlockLineLaws::BlockLineLaws(const Line& line) {
  if (line.always_accessible()) return;
  if (!line.work.empty()) {
    work.emplace(line.transitions, line.work, 1);
    return;
  }
  const unsigned slots = stride_for(line.states());
  std::vector<std::vector<double>> outcomes;
  for (std::size_t state = 0; state < line.states(); ++state) outcomes.push_back(stride_law(line, state, slots));
  strides.emplace(outcomes, slots, stationary_vector(line.transitions));
}

BlockLine::BlockLine(const BlockLineLaws& laws, const StreamKey& key, const Kernels& kernels, bool finds_slots)
    : kernels_(kernels), finds_slots_(finds_slots) {
  if (laws.work) work_ = make_sojourn_counts(*laws.work, key.of_part("line.work"), kernels);
  if (!laws.strides) return;
  strides_.emplace(*laws.strides, key.stream(Purpose::line), key.stream(Purpose::line, 1), kernels);
  stride_ = laws.strides->bits();
}

void BlockLine::advance(std::size_t slots) {
  block_slots_ = slots;
  if (strides_) draw_access(slots);
  if (work_) work_->count(slots, ticks_.reserve(slots));
  span_ = is_plain() ? static_cast<Int>(slots) : ticks_.through()[slots - 1];
  check_distance(span_);
}

const Int* BlockLine::ticks_through(const Int* slots, std::size_t n, Block& room) const {
  if (is_plain()) return slots;
  kernels_.look_up(ticks_.through(), slots, room.reserve(n), n);
  return room.data();
}

Ticks BlockLine::ticks_before(const Int* slots, std::size_t n, Block& room) const {
  if (is_plain()) return {slots, -1};
  kernels_.look_up(ticks_.before(), slots, room.reserve(n), n);
  return {room.data(), 0};
}

const Int* BlockLine::slots_of(const Int* ticks, std::size_t n, Block& room) const {
  if (is_plain()) return ticks;
  if (strides_) {
    kernels_.look_up(slots_.before(), ticks, room.reserve(n), n);
  } else {
    kernels_.ranks(ticks_.through(), block_slots_, ticks, room.reserve(n), n);
  }
  return room.data();
}

void BlockLine::draw_access(std::size_t slots) {
  const std::size_t draws = slots > spare_count_ ? (slots - spare_count_ + stride_ - 1) / stride_ : 0;
  const Int* outcomes = strides_.value().walk(draws);
  std::uint8_t* const bits = bits_.reserve(slots / 8);
  if (stride_ == longest_stride) {
    pack_bytes(outcomes, draws, spare_bits_, spare_count_, bits);
  } else {
    pack_bits(outcomes, draws, stride_, spare_bits_, spare_count_, bits);
  }
  spare_count_ += draws * stride_ - slots;
  spare_bits_ = (bits[slots / 8] | bits[slots / 8 + 1] << 8U) >> (slots % 8) & ((1U << spare_count_) - 1);
  kernels_.index_bits(bits, slots, ticks_.reserve(slots), finds_slots_ ? slots_.reserve(slots) : nullptr);
}

}  // namespace slotq::sim
