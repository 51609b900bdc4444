// Moves between the lanes of vectors. Part of vector_kernels.cpp, which includes it once for each target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Int = Kernels::Int;
using Ints = hn::Vec<hn::ScalableTag<Int>>;
constexpr hn::ScalableTag<Int> ints;
constexpr std::size_t lanes = hn::MaxLanes(ints);

// Lane i takes lane i - Step, or lane 0 if there is none.
template <int Step>
HWY_INLINE Ints from_earlier(Ints v) {
  return hn::TableLookupLanes(v, hn::IndicesFromVec(ints, hn::Max(hn::Iota(ints, -Step), hn::Zero(ints))));
}

// The values that lie Step places before those of `v` in an array, given the vector before it. Step is a power of two
// below the number of lanes.
template <int Step>
HWY_INLINE Ints slid_back(Ints v, Ints before) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_alignr_epi32(v.raw, before.raw, lanes - Step)};
#elif HWY_TARGET == HWY_AVX2
  const Ints middle = hn::ConcatLowerUpper(ints, v, before);
  if constexpr (Step == 4) {
    return middle;
  } else {
    return hn::CombineShiftRightLanes<4 - Step>(ints, v, middle);
  }
#else
  return hn::CombineShiftRightLanes<lanes - Step>(ints, v, before);
#endif
}

HWY_INLINE Ints last_lane(Ints v) {
  return hn::TableLookupLanes(v, hn::IndicesFromVec(ints, hn::Set(ints, lanes - 1)));
}

using Choice = hn::Mask<decltype(ints)>;
using Bytes = hn::Vec<hn::ScalableTag<std::int8_t>>;
constexpr hn::ScalableTag<std::int8_t> bytes;

// The lanes of four vectors as bytes, in order. A value above 127 becomes 127.
HWY_INLINE Bytes narrowed(Ints a, Ints b, Ints c, Ints d) {
#if HWY_TARGET == HWY_AVX3
  const Ints packed{_mm512_packs_epi16(_mm512_packs_epi32(a.raw, b.raw), _mm512_packs_epi32(c.raw, d.raw))};
  alignas(64) static constexpr Int order[] = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
  return hn::BitCast(bytes, hn::TableLookupLanes(packed, hn::SetTableIndices(ints, order)));
#elif HWY_TARGET == HWY_AVX2
  const Ints packed{_mm256_packs_epi16(_mm256_packs_epi32(a.raw, b.raw), _mm256_packs_epi32(c.raw, d.raw))};
  alignas(32) static constexpr Int order[] = {0, 4, 1, 5, 2, 6, 3, 7};
  return hn::BitCast(bytes, hn::TableLookupLanes(packed, hn::SetTableIndices(ints, order)));
#else
  constexpr hn::Half<decltype(bytes)> half;
  constexpr hn::Half<decltype(half)> quarter;
  return hn::Combine(bytes, hn::Combine(half, hn::DemoteTo(quarter, d), hn::DemoteTo(quarter, c)),
                     hn::Combine(half, hn::DemoteTo(quarter, b), hn::DemoteTo(quarter, a)));
#endif
}

HWY_INLINE Ints widened(const std::int8_t* values) {
  return hn::PromoteTo(ints, hn::LoadU(hn::Rebind<std::int8_t, decltype(ints)>(), values));
}

// table[index] for a table that fills `Vectors` vectors, by permutations instead of a gather. The higher bits of an
// index are ignored.
template <std::size_t Vectors>
HWY_INLINE Ints select(const Int* table, Ints index) {
  if constexpr (Vectors == 1) {
#if HWY_TARGET == HWY_AVX3
    return Ints{_mm512_permutexvar_epi32(index.raw, hn::LoadU(ints, table).raw)};
  } else if constexpr (Vectors == 2) {
    return Ints{_mm512_permutex2var_epi32(hn::LoadU(ints, table).raw, index.raw, hn::LoadU(ints, table + lanes).raw)};
#elif HWY_TARGET == HWY_AVX2
    return Ints{_mm256_permutevar8x32_epi32(hn::LoadU(ints, table).raw, index.raw)};
#else
    const Ints lane = hn::And(index, hn::Set(ints, lanes - 1));
    return hn::TableLookupLanes(hn::LoadU(ints, table), hn::IndicesFromVec(ints, lane));
#endif
  } else {
    constexpr std::size_t half = Vectors / 2 * lanes;
    const Ints upper = select<Vectors / 2>(table + half, index);
    const Ints lower = select<Vectors / 2>(table, index);
    if constexpr (lanes > 8) return hn::IfThenElse(hn::TestBit(index, hn::Set(ints, half)), upper, lower);
    return hn::IfNegativeThenElse(hn::ShiftLeft<31 - std::countr_zero(half)>(index), upper, lower);
  }
}

// For each choice of up to eight lanes, their numbers in order.
constexpr auto chosen_lanes = [] {
  std::array<std::array<Int, std::min<std::size_t>(lanes, 8)>, std::size_t{1} << std::min<std::size_t>(lanes, 8)>
      table{};
  for (std::size_t bits = 0; bits < table.size(); ++bits)
    for (std::size_t lane = 0, next = 0; lane < table[bits].size(); ++lane)
      if ((bits >> lane & 1U) != 0) table[bits][next++] = static_cast<Int>(lane);
  return table;
}();

// Writes the chosen lanes from `out` on, and gives their number. It may write up to a vector further.
HWY_INLINE std::size_t append(Ints v, Choice chosen, Int* out) {
#if HWY_TARGET == HWY_AVX3
  // Highway's Compress zeroes the other lanes. On AMD's processors that form waits for the register's last value.
  hn::StoreU(Ints{_mm512_mask_compress_epi32(v.raw, chosen.raw, v.raw)}, ints, out);
#else
  // Without AVX-512, Highway's Compress rebuilds its table on the stack each time.
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(ints, chosen, bits.data());
  hn::StoreU(hn::TableLookupLanes(v, hn::IndicesFromVec(ints, hn::LoadU(ints, chosen_lanes[bits[0]].data()))), ints,
             out);
#endif
  return hn::CountTrue(ints, chosen);
}

// For each lane of `level`, how many entries of a sorted table of 2 Step are at most that, but no more than 2 Step - 1:
// a binary search. entry(index) reads the table.
template <int Step, class Vector, class Entry>
HWY_INLINE Vector rank_in(const Entry& entry, Vector level, Vector rank) {
  constexpr hn::DFromV<Vector> tag;
  if constexpr (Step == 0) {
    return rank;
  } else {
    const auto is_beyond = entry(hn::Or(rank, hn::Set(tag, Step - 1))) > level;
    if constexpr (lanes > 8)
      return rank_in<Step / 2>(entry, level, hn::IfThenElse(is_beyond, rank, rank + hn::Set(tag, Step)));
    return rank_in<Step / 2>(entry, level, rank + hn::IfThenZeroElse(is_beyond, hn::Set(tag, Step)));
  }
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
