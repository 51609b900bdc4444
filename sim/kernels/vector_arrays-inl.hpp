// Scans and element-wise kernels. Part of vector_kernels.cpp, which includes it once for each target.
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

HWY_INLINE Ints last_lane(Ints v) {
  return hn::TableLookupLanes(v, hn::IndicesFromVec(ints, hn::Set(ints, lanes - 1)));
}

template <int Step = 1>
HWY_INLINE Ints sums_within(Ints v) {
  if constexpr (Step >= lanes) {
    return v;
  } else {
    return sums_within<2 * Step>(v + hn::IfThenZeroElse(hn::FirstN(ints, Step), from_earlier<Step>(v)));
  }
}

template <int Step = 1>
HWY_INLINE Ints maxima_within(Ints v) {
  if constexpr (Step >= lanes) {
    return v;
  } else {
    return maxima_within<2 * Step>(hn::Max(v, from_earlier<Step>(v)));
  }
}

// A scan across vectors. The carry is updated apart from the result, so only one operation waits for the last.
struct RunningSum {
  Ints carry;
  HWY_INLINE Ints operator()(Ints v) {
    const Ints within = sums_within(v);
    const Ints result = within + carry;
    carry += last_lane(within);
    return result;
  }
};

struct RunningMaximum {
  Ints carry;
  HWY_INLINE Ints operator()(Ints v) {
    const Ints within = maxima_within(v);
    const Ints result = hn::Max(within, carry);
    carry = hn::Max(carry, last_lane(within));
    return result;
  }
};

void running_sum(const Int* in, Int start, Int* out, std::size_t n) {
  RunningSum sum{hn::Set(ints, start)};
  for (std::size_t i = 0; i < n; i += lanes) hn::StoreU(sum(hn::LoadU(ints, in + i)), ints, out + i);
}

void slots_of_items(const Int* HWY_RESTRICT through, std::size_t slots, Int* HWY_RESTRICT out) {
  const std::size_t items = through[slots - 1];
  std::memset(out, 0, items * sizeof(Int));
#pragma GCC unroll 8
  for (std::size_t t = 1; t < slots; ++t) out[through[t - 1]] = static_cast<Int>(t);
  RunningMaximum latest{hn::Zero(ints)};
  for (std::size_t i = 0; i < items; i += lanes) hn::StoreU(latest(hn::LoadU(ints, out + i)), ints, out + i);
}

void sum(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes)
    hn::StoreU(hn::LoadU(ints, a + i) + hn::LoadU(ints, b + i) + hn::Set(ints, offset), ints, out + i);
}

void difference(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes)
    hn::StoreU(hn::LoadU(ints, a + i) - hn::LoadU(ints, b + i) + hn::Set(ints, offset), ints, out + i);
}

void shifted(const Int* in, Int offset, Int* out, std::size_t n) {
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) hn::StoreU(hn::LoadU(ints, in + i) + hn::Set(ints, offset), ints, out + i);
  hn::BlendedStore(hn::LoadU(ints, in + i) + hn::Set(ints, offset), hn::FirstN(ints, n - i), ints, out + i);
}

// table[index] for a table that fills `Vectors` vectors, by permutations instead of a gather.
template <std::size_t Vectors, bool IsPart = false>
HWY_INLINE Ints select(const Int* table, Ints index) {
  if constexpr (Vectors == 1) {
    const Ints lane = IsPart ? hn::And(index, hn::Set(ints, lanes - 1)) : index;
    return hn::TableLookupLanes(hn::LoadU(ints, table), hn::IndicesFromVec(ints, lane));
  } else {
    constexpr std::size_t half = Vectors / 2 * lanes;
    return hn::IfThenElse(hn::TestBit(index, hn::Set(ints, half)), select<Vectors / 2, true>(table + half, index),
                          select<Vectors / 2, true>(table, index));
  }
}

// The indices increase, so those of one vector mostly fall in a short stretch of the table.
void look_up(const Int* table, const Int* index, Int* out, std::size_t n) {
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) {
    const Int first = index[i];
    const Ints wanted = hn::LoadU(ints, index + i);
    const bool near = index[i + lanes - 1] - first < static_cast<Int>(4 * lanes);
    hn::StoreU(near ? select<4>(table + first, wanted - hn::Set(ints, first)) : hn::GatherIndex(ints, table, wanted),
               ints, out + i);
  }
  for (; i < n; ++i) out[i] = table[index[i]];
}

std::size_t split(const Int* values, const Int* marks, Int level, std::size_t n, Int* marked, Int* unmarked) {
  std::size_t taken = 0;
  for (std::size_t i = 0; i < n; i += lanes) {
    const Ints v = hn::LoadU(ints, values + i);
    const auto is_marked =
        hn::And(hn::LoadU(ints, marks + i) > hn::Set(ints, level - 1), hn::FirstN(ints, std::min(lanes, n - i)));
    hn::StoreU(hn::Compress(v, is_marked), ints, marked + taken);
    hn::StoreU(hn::Compress(v, hn::Not(is_marked)), ints, unmarked + i - taken);
    taken += hn::CountTrue(ints, is_marked);
  }
  return taken;
}

// With S the running sum of the services, finish[i] = S[i] + the maximum over j <= i of ready[j] - S[j - 1].
void lindley(const Int* ready, const Int* service, Int free_at, Int* finish, std::size_t n) {
  running_sum(service, 0, finish, n);
  RunningMaximum start{hn::Set(ints, free_at)};
  for (std::size_t i = 0; i < n; i += lanes) {
    const Ints work = hn::LoadU(ints, finish + i);
    hn::StoreU(work + start(hn::LoadU(ints, ready + i) + hn::LoadU(ints, service + i) - work), ints, finish + i);
  }
}

std::size_t first_at_least(const Int* values, Int level, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes) {
    const auto found = hn::FindFirstTrue(ints, hn::LoadU(ints, values + i) > hn::Set(ints, level - 1));
    if (found >= 0) return std::min(n, i + found);
  }
  return n;
}

void content_after(const Int* through, Int start, const Int* HWY_RESTRICT departure, std::size_t departures,
                   std::uint8_t* HWY_RESTRICT scratch, Int* out, std::size_t slots) {
  std::memset(scratch, 0, slots);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < departures; ++i) scratch[departure[i]] = 1;
  constexpr hn::Rebind<std::uint8_t, decltype(ints)> bytes;
  RunningSum gone{hn::Set(ints, -start)};
  for (std::size_t t = 0; t < slots; t += lanes)
    hn::StoreU(hn::LoadU(ints, through + t) - gone(hn::PromoteTo(ints, hn::LoadU(bytes, scratch + t))), ints, out + t);
}

void index_bits(const std::uint8_t* bits, std::size_t slots, Int* through, Int* positions) {
  RunningSum sum{hn::Zero(ints)};
  for (std::size_t t = 0; t < slots; t += lanes) {
    std::uint64_t word = 0;
    std::memcpy(&word, bits + t / 8, 2);
    word >>= t % 8;
    const auto is_set = hn::LoadMaskBits(ints, reinterpret_cast<const std::uint8_t*>(&word));
    hn::StoreU(sum(hn::IfThenElseZero(is_set, hn::Set(ints, 1))), ints, through + t);
    hn::StoreU(hn::Compress(hn::Iota(ints, 0) + hn::Set(ints, static_cast<Int>(t)), is_set), ints, positions);
    positions += hn::CountTrue(ints, is_set);
  }
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
