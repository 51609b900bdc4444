// Kernels that list slots or packets. Part of vector_kernels.cpp, which includes it once for each target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

// slots_of_items() takes the slots in runs of 16, so that a run's counts are a table of bytes for a binary search.
constexpr std::size_t run = 16;
constexpr std::size_t batch = 1024;  // slots that go through each of its passes together

// For the items from `first` on of each run: the slots within the run.
template <class Vector>
HWY_INLINE Vector slots_in_run(Vector counts, std::int8_t first) {
  constexpr hn::DFromV<Vector> tag;
  alignas(16) static constexpr std::int8_t numbers[run] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const auto entry = [&](Vector index) HWY_ATTR { return hn::TableLookupBytes(counts, index); };
  return rank_in<run / 2>(entry, hn::LoadDup128(tag, numbers) + hn::Set(tag, first), hn::Zero(tag));
}

HWY_INLINE void store_run(const std::int8_t* within, Ints first, Int* out) {
#pragma GCC unroll 4
  for (std::size_t k = 0; k < run; k += lanes) hn::StoreU(first + widened(within + k), ints, out + k);
}

void list_slot_by_slot(const Int* through, std::size_t first, std::size_t end, Int* out) {
  for (std::size_t t = first; t < end; ++t)
    fill(static_cast<Int>(t), out + through[t - 1], through[t] - through[t - 1]);
}

// Lists the items after the 16th of the run that starts in slot t.
HWY_INLINE void finish_run(const Int* through, std::size_t t, const std::int8_t* counts, Int* out) {
  constexpr hn::FixedTag<std::int8_t, run> sixteen;
  const Int items = through[t + run - 1] - through[t - 1];
  if (items > std::numeric_limits<std::int8_t>::max()) return list_slot_by_slot(through, t, t + run, out);
  for (Int first = run; first < items; first += run) {
    alignas(16) std::int8_t within[run];
    hn::Store(slots_in_run(hn::Load(sixteen, counts), static_cast<std::int8_t>(first)), sixteen, within);
    store_run(within, hn::Set(ints, static_cast<Int>(t)), out + through[t - 1] + first);
  }
}

void slots_of_items(const Int* through, std::size_t slots, Int* out) {
  const std::size_t in_runs = slots / run * run;
  for (std::size_t first = 0; first < in_runs; first += batch) {
    const Int* own = through + first;
    const std::size_t n = std::min(batch, in_runs - first);
    alignas(64) std::int8_t counts[batch];
    alignas(64) std::int8_t within[batch];
    for (std::size_t t = 0; t < n; t += 4 * lanes) {
      const auto in_run = [&](std::size_t k) HWY_ATTR {
        return hn::LoadU(ints, own + t + k * lanes) - hn::Set(ints, own[t + k * lanes / run * run - 1]);
      };
      hn::Store(narrowed(in_run(0), in_run(1), in_run(2), in_run(3)), bytes, counts + t);
    }
    for (std::size_t t = 0; t < n; t += 4 * lanes)
      hn::Store(slots_in_run(hn::Load(bytes, counts + t), 0), bytes, within + t);
    // The long runs are listed first, which saves a branch that cannot be predicted. The others then overwrite whatever
    // these have written past their ends.
    std::array<std::uint32_t, batch / run> long_runs;
    std::size_t listed = 0;
#pragma GCC unroll 4
    for (std::uint32_t t = 0; t < n; t += run) {
      long_runs[listed] = t;
      listed += counts[t + run - 1] > static_cast<Int>(run) ? 1 : 0;
    }
    for (const std::uint32_t t : std::span(long_runs.data(), listed)) finish_run(through, first + t, counts + t, out);
    Ints slot = hn::Set(ints, static_cast<Int>(first));
#pragma GCC unroll 4
    for (std::size_t t = 0; t < n; t += run, slot += hn::Set(ints, run)) store_run(within + t, slot, out + own[t - 1]);
  }
  list_slot_by_slot(through, in_runs, slots, out);
}

// Calls step(i, within) for each vector of n values. within(mask) keeps only the lanes that lie below n.
template <class Step>
HWY_INLINE void for_each_vector(std::size_t n, const Step& step) {
  std::size_t i = 0;
  for (; i + lanes <= n; i += lanes) step(i, [](Choice chosen) HWY_ATTR { return chosen; });
  if (i < n) step(i, [=](Choice chosen) HWY_ATTR { return hn::And(chosen, hn::FirstN(ints, n - i)); });
}

std::size_t split(const Int* values, const Int* marks, Int level, std::size_t n, Int* marked, Int* unmarked) {
  std::size_t taken = 0;
  for_each_vector(n, [&](std::size_t i, const auto& within) HWY_ATTR {
    const Ints v = hn::LoadU(ints, values + i);
    const Choice is_marked = within(hn::LoadU(ints, marks + i) > hn::Set(ints, level - 1));
    append(v, hn::Not(is_marked), unmarked + i - taken);
    taken += append(v, is_marked, marked + taken);
  });
  return taken;
}

std::size_t pick(const Int* values, const Int* labels, Int label, std::size_t n, Int* out) {
  std::size_t taken = 0;
  for_each_vector(n, [&](std::size_t i, const auto& within) HWY_ATTR {
    taken +=
        append(hn::LoadU(ints, values + i), within(hn::LoadU(ints, labels + i) == hn::Set(ints, label)), out + taken);
  });
  return taken;
}

template <bool CountsAdmitted>
std::size_t list_unit_departures(const Int* content, const Int* ticks, Int start, std::size_t slots, Int* departure,
                                 Int* admitted) {
  std::size_t departed = 0;
  Ints slot = hn::Iota(ints, 0);
  Ints before = hn::IfThenElse(hn::FirstN(ints, 1), hn::Set(ints, start), from_earlier<1>(hn::LoadU(ints, content)));
  for_each_vector(slots, [&](std::size_t t, const auto& within) HWY_ATTR {
    const Ints leaving = hn::Min(before, hn::LoadU(ints, ticks + t) - hn::LoadU(ints, ticks + t - 1));
    departed += append(slot, within(leaving > hn::Zero(ints)), departure + departed);
    if constexpr (CountsAdmitted) hn::StoreU(hn::LoadU(ints, content + t) - before + leaving, ints, admitted + t);
    before = hn::LoadU(ints, content + t + lanes - 1);
    slot += hn::Set(ints, lanes);
  });
  return departed;
}

std::size_t unit_departures(const Int* content, const Int* ticks, Int start, std::size_t slots, Int* departure,
                            Int* admitted) {
  return (admitted != nullptr ? list_unit_departures<true> : list_unit_departures<false>)(content, ticks, start, slots,
                                                                                          departure, admitted);
}

void index_bits(const std::uint8_t* bits, std::size_t slots, Int* through, Int* positions) {
  Int set = 0;
  for (std::size_t first = 0; first < slots; first += batch) {
    const std::size_t n = std::min(batch, slots - first);
    alignas(64) std::int8_t in_run[batch];
    for (std::size_t t = 0; t < n; t += 4 * lanes) {
      const Bytes ones = hn::IfThenElseZero(hn::LoadMaskBits(bytes, bits + (first + t) / 8), hn::Set(bytes, 1));
      hn::Store(sums_of_sixteen(ones), bytes, in_run + t);
    }
#pragma GCC unroll 4
    for (std::size_t t = 0; t < n; t += run) {
      store_run(in_run + t, hn::Set(ints, set), through + first + t);
      set += in_run[t + run - 1];
    }
  }
  if (positions == nullptr) return;
  Ints slot = hn::Iota(ints, 0);
  for (std::size_t t = 0; t < slots; t += lanes, slot += hn::Set(ints, lanes)) {
    std::uint64_t word = 0;
    std::memcpy(&word, bits + t / 8, 2);
    word >>= t % 8;
    const auto is_set = hn::LoadMaskBits(ints, reinterpret_cast<const std::uint8_t*>(&word));
    positions += append(slot, is_set, positions);
  }
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
