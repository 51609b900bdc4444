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

// A scan within one vector is a long chain of dependent steps, so four vectors take each step together.
constexpr std::size_t group_size = 4;
using Group = std::array<Ints, group_size>;

struct Plus {
  template <int Step>
  static HWY_INLINE Ints step(Ints v) {
    // Without masked additions, shifts within each 128 bits are cheaper, and the last step joins the two halves.
    if constexpr (lanes <= 8 && Step < 4) {
      return v + hn::ShiftLeftLanes<Step>(ints, v);
    } else if constexpr (lanes == 8) {
      return v + hn::ConcatLowerLower(ints, hn::Broadcast<3>(v), hn::Zero(ints));
    } else {
      return hn::IfThenElse(hn::Iota(ints, 0) > hn::Set(ints, Step - 1), v + from_earlier<Step>(v), v);
    }
  }
  static HWY_INLINE Ints join(Ints a, Ints b) { return a + b; }
};

struct Larger {
  template <int Step>
  static HWY_INLINE Ints step(Ints v) {
    return hn::Max(v, from_earlier<Step>(v));
  }
  static HWY_INLINE Ints join(Ints a, Ints b) { return hn::Max(a, b); }
};

template <class Operation, int Step = 1>
HWY_INLINE void scan_within(Group& group) {
  if constexpr (Step < lanes) {
#pragma GCC unroll 4
    for (Ints& v : group) v = Operation::template step<Step>(v);
    scan_within<Operation, 2 * Step>(group);
  }
}

// Scans the vectors that read(i) gives, from `start`, and hands each to write(i, vector). The carry is updated apart
// from the result, so only one operation waits for the last.
template <class Operation, class Read, class Write>
HWY_INLINE void scan(std::size_t n, Int start, const Read& read, const Write& write) {
  Ints carry = hn::Set(ints, start);
  for (std::size_t i = 0; i < n; i += group_size * lanes) {
    Group group{read(i), read(i + lanes), read(i + 2 * lanes), read(i + 3 * lanes)};
    scan_within<Operation>(group);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < group_size; ++k) {
      write(i + k * lanes, Operation::join(group[k], carry));
      carry = Operation::join(carry, last_lane(group[k]));
    }
  }
}

struct Reader {
  const Int* values;
  HWY_INLINE Ints operator()(std::size_t i) const { return hn::LoadU(ints, values + i); }
};

struct Writer {
  Int* values;
  HWY_INLINE void operator()(std::size_t i, Ints v) const { hn::StoreU(v, ints, values + i); }
};

void running_sum(const Int* in, Int start, Int* out, std::size_t n) { scan<Plus>(n, start, Reader{in}, Writer{out}); }

// For each lane of `level`, how many lanes of `sorted` are at most that, but no more than lanes - 1: a binary search.
template <int Step = lanes / 2>
HWY_INLINE Ints rank_in(Ints sorted, Ints level, Ints rank) {
  if constexpr (Step == 0) {
    return rank;
  } else {
    const Ints probe = hn::TableLookupLanes(sorted, hn::IndicesFromVec(ints, rank + hn::Set(ints, Step - 1)));
    return rank_in<Step / 2>(sorted, level, hn::IfThenElse(probe > level, rank, rank + hn::Set(ints, Step)));
  }
}

// Lists the items from `first` to `end`, whose slots have the running counts `sorted`.
HWY_INLINE void list_items(Ints sorted, Ints first_slot, Int first, Int end, Int* out) {
  do {
    hn::StoreU(first_slot + rank_in(sorted, hn::Iota(ints, 0) + hn::Set(ints, first), hn::Zero(ints)), ints,
               out + first);
    first += lanes;
  } while (first < end);
}

// The scalar kernel's method, with a vector scan. A narrow vector of slots too often has more items than lanes.
void slots_by_marks(const Int* through, std::size_t slots, Int* out) {
  const std::size_t items = through[slots - 1];
  std::memset(out, 0, items * sizeof(Int));
#pragma GCC unroll 8
  for (std::size_t t = 1; t < slots; ++t) out[through[t - 1]] = static_cast<Int>(t);
  scan<Larger>(items, 0, Reader{out}, Writer{out});
}

void slots_of_items(const Int* through, std::size_t slots, Int* out) {
  if (lanes <= 8) return slots_by_marks(through, slots, out);
  Ints slot = hn::Zero(ints);
  std::size_t t = 0;
  for (Int first = 0; t + lanes <= slots; t += lanes, slot += hn::Set(ints, lanes)) {
    const Int end = through[t + lanes - 1];
    list_items(hn::LoadU(ints, through + t), slot, std::exchange(first, end), end, out);
  }
  const Ints last =
      hn::IfThenElse(hn::FirstN(ints, slots - t), hn::LoadU(ints, through + t), hn::Set(ints, through[slots - 1]));
  list_items(last, slot, through[t - 1], through[slots - 1], out);
}

void sum(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes)
    hn::StoreU(hn::LoadU(ints, a + i) + hn::LoadU(ints, b + i) + hn::Set(ints, offset), ints, out + i);
}

void difference(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes)
    hn::StoreU(hn::LoadU(ints, a + i) - hn::LoadU(ints, b + i) + hn::Set(ints, offset), ints, out + i);
}

void fill(Int value, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes) hn::StoreU(hn::Set(ints, value), ints, out + i);
}

void larger(const Int* a, const Int* b, Int* out, std::size_t n) {
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) hn::StoreU(hn::Max(hn::LoadU(ints, a + i), hn::LoadU(ints, b + i)), ints, out + i);
  for (; i < n; ++i) out[i] = std::max(a[i], b[i]);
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

// The indices increase, so those of one vector mostly fall in a stretch of the table that fills `Vectors` vectors.
template <std::size_t Vectors>
void look_up_nearby(const Int* table, const Int* index, Int* out, std::size_t n) {
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) {
    const Int first = index[i];
    const Ints wanted = hn::LoadU(ints, index + i);
    const bool near = index[i + lanes - 1] - first < static_cast<Int>(Vectors * lanes);
    hn::StoreU(
        near ? select<Vectors>(table + first, wanted - hn::Set(ints, first)) : hn::GatherIndex(ints, table, wanted),
        ints, out + i);
  }
  for (; i < n; ++i) out[i] = table[index[i]];
}

void look_up(const Int* table, const Int* index, Int* out, std::size_t n) {
  const std::size_t span = n > 0 ? index[n - 1] - index[0] : 0;
  if (span < n / 3) return look_up_nearby<1>(table, index, out, n);
  if (lanes <= 8) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < n; ++i) out[i] = table[index[i]];
    return;
  }
  return span < 2 * n ? look_up_nearby<4>(table, index, out, n) : look_up_nearby<8>(table, index, out, n);
}

// A merge of the two arrays: each step places a vector of values in a vector of the table, and uses up one of the two.
void ranks(const Int* table, std::size_t size, const Int* values, Int* out, std::size_t n) {
  const Ints top = hn::Set(ints, table[size - 1]);
  for (std::size_t i = 0, t = 0; i < n;) {
    const Ints sorted = hn::IfThenElse(hn::FirstN(ints, std::min(lanes, size - t)), hn::LoadU(ints, table + t), top);
    const Ints below = hn::LoadU(ints, values + i) - hn::Set(ints, 1);
    hn::StoreU(hn::Set(ints, static_cast<Int>(t)) + rank_in(sorted, below, hn::Zero(ints)), ints, out + i);
    const std::size_t placed =
        hn::CountTrue(ints, hn::And(last_lane(sorted) > below, hn::FirstN(ints, std::min(lanes, n - i))));
    i += placed;
    t += placed < lanes ? lanes : 0;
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

// Moves the chosen lanes to the front. Without AVX-512, Highway's Compress rebuilds its table on the stack each time.
HWY_INLINE Ints compress(Ints v, decltype(hn::FirstN(ints, 0)) chosen) {
  if constexpr (lanes > 8) {
    return hn::Compress(v, chosen);
  } else {
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(ints, chosen, bits.data());
    return hn::TableLookupLanes(v, hn::IndicesFromVec(ints, hn::LoadU(ints, chosen_lanes[bits[0]].data())));
  }
}

std::size_t split(const Int* values, const Int* marks, Int level, std::size_t n, Int* marked, Int* unmarked) {
  std::size_t taken = 0;
  for (std::size_t i = 0; i < n; i += lanes) {
    const Ints v = hn::LoadU(ints, values + i);
    const auto is_marked =
        hn::And(hn::LoadU(ints, marks + i) > hn::Set(ints, level - 1), hn::FirstN(ints, std::min(lanes, n - i)));
    hn::StoreU(compress(v, is_marked), ints, marked + taken);
    hn::StoreU(compress(v, hn::Not(is_marked)), ints, unmarked + i - taken);
    taken += hn::CountTrue(ints, is_marked);
  }
  return taken;
}

// finish[i] = work[i] + the maximum over j <= i of ready[j] - work[j - 1].
void lindley(const Int* ready, const Int* work, Int free_at, Int* finish, std::size_t n) {
  scan<Larger>(
      n, free_at - work[-1],
      [=](std::size_t i) HWY_ATTR { return hn::LoadU(ints, ready + i) - hn::LoadU(ints, work + i - 1); },
      [=](std::size_t i, Ints start) HWY_ATTR { hn::StoreU(start + hn::LoadU(ints, work + i), ints, finish + i); });
}

std::size_t first_at_least(const Int* values, Int level, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes) {
    const auto found = hn::FindFirstTrue(ints, hn::LoadU(ints, values + i) > hn::Set(ints, level - 1));
    if (found >= 0) return std::min(n, i + found);
  }
  return n;
}

// Turns 64 bytes, each 0 or 1, into their running sums. A multiplication sums the eight of a word.
HWY_INLINE void sum_flags(std::uint8_t* flags) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  std::uint64_t before = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 64; i += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, flags + i, 8);
    const std::uint64_t sums = (word + before) * ones;
    before += word * ones >> 56U;
    std::memcpy(flags + i, &sums, 8);
  }
}

// Calls write(t, sums) with the running sums of an array of flags, which it uses up.
template <class Write>
HWY_INLINE void scan_flags(std::uint8_t* flags, std::size_t n, Int start, const Write& write) {
  constexpr hn::Rebind<std::uint8_t, decltype(ints)> bytes;
  for (std::size_t t = 0; t < n; t += 64) sum_flags(flags + t);
  for (std::size_t t = 0; t < n; t += 64) {
    const Ints before = hn::Set(ints, start);
    start += flags[t + 63];
#pragma GCC unroll 16
    for (std::size_t k = 0; k < 64; k += lanes)
      write(t + k, before + hn::PromoteTo(ints, hn::LoadU(bytes, flags + t + k)));
  }
}

void content_after(const Int* through, Int start, const Int* HWY_RESTRICT departure, std::size_t departures,
                   std::uint8_t* HWY_RESTRICT scratch, Int* out, std::size_t slots) {
  std::memset(scratch, 0, slots);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < departures; ++i) scratch[departure[i]] = 1;
  scan_flags(scratch, slots, -start, [=](std::size_t t, Ints gone) HWY_ATTR {
    hn::StoreU(hn::LoadU(ints, through + t) - gone, ints, out + t);
  });
}

// For each byte of bits, the running counts of its set ones, a byte each.
constexpr auto running_bit_counts = [] {
  std::array<std::uint64_t, 256> counts{};
  for (std::size_t bits = 0; bits < counts.size(); ++bits)
    for (std::size_t bit = 0; bit < 8; ++bit) counts[bits] += (bits >> bit & 1U) * (0x0101010101010101U << 8 * bit);
  return counts;
}();

void index_bits(const std::uint8_t* bits, std::size_t slots, Int* through, Int* positions) {
  constexpr hn::CappedTag<Int, 8> eight;
  constexpr hn::Rebind<std::uint8_t, decltype(eight)> bytes;
  constexpr std::size_t step = hn::MaxLanes(eight);
  Int set = 0;
  for (std::size_t t = 0; t < slots; t += 8) {
    const auto* counts = reinterpret_cast<const std::uint8_t*>(&running_bit_counts[bits[t / 8]]);
    for (std::size_t k = 0; k < 8; k += step)
      hn::StoreU(hn::Set(eight, set) + hn::PromoteTo(eight, hn::LoadU(bytes, counts + k)), eight, through + t + k);
    set += counts[7];
  }
  Ints slot = hn::Iota(ints, 0);
  for (std::size_t t = 0; t < slots; t += lanes, slot += hn::Set(ints, lanes)) {
    std::uint64_t word = 0;
    std::memcpy(&word, bits + t / 8, 2);
    word >>= t % 8;
    const auto is_set = hn::LoadMaskBits(ints, reinterpret_cast<const std::uint8_t*>(&word));
    hn::StoreU(compress(slot, is_set), ints, positions);
    positions += hn::CountTrue(ints, is_set);
  }
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
