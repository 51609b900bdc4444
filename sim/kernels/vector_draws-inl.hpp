// PCG and alias tables in vector lanes. Part of vector_kernels.cpp, which includes it once for each target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

using Words = hn::Vec<hn::ScalableTag<std::uint32_t>>;
using States = hn::Vec<hn::ScalableTag<std::uint64_t>>;
constexpr hn::ScalableTag<std::uint32_t> words;
constexpr hn::ScalableTag<std::uint64_t> states;
constexpr std::size_t state_lanes = lanes / 2;
constexpr std::size_t vectors_in_flight = 4;  // hides the latency of the multiplication
constexpr std::size_t stride = vectors_in_flight * state_lanes;

// k steps take the state s to power[k] s + series[k] increment.
struct Jumps {
  std::array<std::uint64_t, stride + 1> power{1};
  std::array<std::uint64_t, stride + 1> series{0};
  constexpr Jumps() {
    for (std::size_t k = 1; k <= stride; ++k) {
      power[k] = power[k - 1] * Pcg::multiplier();
      series[k] = series[k - 1] * Pcg::multiplier() + 1;
    }
  }
};
constexpr Jumps jumps;

struct Pair {
  States first;
  States second;
};

// AVX2 has no 64-bit product. For two vectors at once, the terms that reach only the upper halves fill one vector.
HWY_INLINE Pair times(Pair v, std::uint64_t factor) {
#if HWY_TARGET == HWY_AVX2
  const __m256 first = _mm256_castsi256_ps(v.first.raw);
  const __m256 second = _mm256_castsi256_ps(v.second.raw);
  const Words lower{_mm256_castps_si256(_mm256_shuffle_ps(first, second, _MM_SHUFFLE(2, 0, 2, 0)))};
  const Words upper{_mm256_castps_si256(_mm256_shuffle_ps(first, second, _MM_SHUFFLE(3, 1, 3, 1)))};
  const Words factor_lower = hn::Set(words, static_cast<std::uint32_t>(factor));
  const Words cross = lower * hn::Set(words, static_cast<std::uint32_t>(factor >> 32U)) + upper * factor_lower;
  return {hn::MulEven(hn::BitCast(words, v.first), factor_lower) + hn::ZipLower(states, hn::Zero(words), cross),
          hn::MulEven(hn::BitCast(words, v.second), factor_lower) + hn::ZipUpper(states, hn::Zero(words), cross)};
#else
  return {v.first * hn::Set(states, factor), v.second * hn::Set(states, factor)};
#endif
}

// PCG's RXS M XS output function (O'Neill, "PCG: a family of simple fast space-efficient statistically good
// algorithms for random number generation").
HWY_INLINE Pair pcg_output(Pair state) {
  const auto shifted_randomly = [](States v)
                                    HWY_ATTR { return hn::Xor(v, hn::ShiftRight<5>(v) >> hn::ShiftRight<59>(v)); };
  const auto [first, second] = times({shifted_randomly(state.first), shifted_randomly(state.second)},
                                     pcg_detail::mcg_multiplier<std::uint64_t>::multiplier());
  return {hn::Xor(first, hn::ShiftRight<43>(first)), hn::Xor(second, hn::ShiftRight<43>(second))};
}

// The lanes hold consecutive states of one generator and leap over each other, so the words are the very
// sequence that the scalar generator gives, at any vector width.
void random_words(Pcg& random, Int* out, std::size_t n) {
  const std::uint64_t increment = random.increment();
  // The constructor of a std::array is compiled without this target's instructions, which NEON's vectors need.
  States state[vectors_in_flight];
  for (std::size_t k = 0; k < vectors_in_flight; ++k)
    state[k] = hn::LoadU(states, &jumps.power[k * state_lanes]) * hn::Set(states, random.state()) +
               hn::LoadU(states, &jumps.series[k * state_lanes]) * hn::Set(states, increment);
  const States addend = hn::Set(states, jumps.series[stride] * increment);
  for (std::size_t i = 0; i < n; i += vectors_in_flight * lanes) {
#pragma GCC unroll 2
    for (std::size_t k = 0; k < vectors_in_flight; k += 2) {
      const Pair output = pcg_output({state[k], state[k + 1]});
      const Pair next = times({state[k], state[k + 1]}, jumps.power[stride]);
      hn::StoreU(hn::BitCast(ints, output.first), ints, out + i + k * lanes);
      hn::StoreU(hn::BitCast(ints, output.second), ints, out + i + (k + 1) * lanes);
      state[k] = next.first + addend;
      state[k + 1] = next.second + addend;
    }
  }
  random.state() = hn::GetLane(state[0]);
}

// AliasTable::lookup for a table that fills `Registers` vectors, or (0) that is read by gathers. The words are made in
// a pass of their own, since two short chains of dependent steps run faster than one long one.
template <std::size_t Registers>
bool draws_through(Pcg& random, std::span<const std::uint32_t> columns, Int first, Int* out, std::size_t n) {
  random_words(random, out, n);
  const std::uint32_t* table = columns.data();
  const Words mask = hn::Set(words, columns.size() - 1);
  Words largest = hn::Zero(words);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < n; i += lanes) {
    const Words word = hn::BitCast(words, hn::LoadU(ints, out + i));
    Words entry;
    if constexpr (Registers == 0) {
      entry = hn::GatherIndex(words, table, hn::BitCast(ints, hn::And(word, mask)));
    } else {
      entry = hn::BitCast(words, select<Registers>(reinterpret_cast<const Int*>(table), hn::BitCast(ints, word)));
    }
    const Words symbol = hn::AndNot(hn::Xor(hn::Min(hn::Or(word, mask), entry), word), mask);
    largest = hn::Max(largest, symbol);
    hn::StoreU(hn::BitCast(ints, symbol) + hn::Set(ints, first), ints, out + i);
  }
  return !hn::AllFalse(words, largest == mask);
}

bool alias_draws(Pcg& random, std::span<const std::uint32_t> columns, Int first, Int* out, std::size_t n) {
  if (columns.size() == lanes) return draws_through<1>(random, columns, first, out, n);
  if (columns.size() == 2 * lanes) return draws_through<2>(random, columns, first, out, n);
  if (columns.size() == 4 * lanes) return draws_through<4>(random, columns, first, out, n);
  return draws_through<0>(random, columns, first, out, n);
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
