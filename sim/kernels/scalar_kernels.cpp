#include <algorithm>

#include "sim/kernels/kernels.hpp"
#include "sim/random/alias_table.hpp"

namespace slotq::sim {
namespace scalar {
namespace {

using Int = Kernels::Int;

void random_words(Pcg& random, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; i += 2) {
    const std::uint64_t both = random();
    out[i] = static_cast<Int>(both);
    out[i + 1] = static_cast<Int>(both >> 32U);
  }
}

bool alias_draws(Pcg& random, std::span<const std::uint32_t> columns, Int first, Int* out, std::size_t n) {
  const auto escape = static_cast<std::uint32_t>(columns.size() - 1);
  random_words(random, out, n);
  bool escaped = false;
  for (std::size_t i = 0; i < n; ++i) {
    const std::uint32_t symbol = AliasTable::lookup(columns.data(), escape, out[i]);
    escaped |= symbol == escape;
    out[i] = first + static_cast<Int>(symbol);
  }
  return escaped;
}

void running_sum(const Int* in, Int start, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) {
    start += in[i];
    out[i] = start;
  }
}

// Each slot writes its number where its first item belongs. An empty slot's is overwritten by the next slot,
// and a running maximum fills in the further items of a batch.
void slots_of_items(const Int* through, std::size_t slots, Int* out) {
  const Int items = through[slots - 1];
  std::fill_n(out, items, 0);
  for (std::size_t t = 1; t < slots; ++t) out[through[t - 1]] = static_cast<Int>(t);
  for (Int i = 0, latest = 0; i < items; ++i) {
    latest = std::max(latest, out[i]);
    out[i] = latest;
  }
}

void sum(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) out[i] = a[i] + b[i] + offset;
}

void difference(const Int* a, const Int* b, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) out[i] = a[i] - b[i] + offset;
}

void fill(Int value, Int* out, std::size_t n) { std::fill_n(out, n, value); }

void larger(const Int* a, const Int* b, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) out[i] = std::max(a[i], b[i]);
}

void shifted(const Int* in, Int offset, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) out[i] = in[i] + offset;
}

void look_up(const Int* table, const Int* index, Int* out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) out[i] = table[index[i]];
}

void ranks(const Int* table, std::size_t /*size*/, const Int* values, Int* out, std::size_t n) {
  Int t = 0;
  for (std::size_t i = 0; i < n; ++i) {
    while (table[t] < values[i]) ++t;
    out[i] = t;
  }
}

std::size_t split(const Int* values, const Int* marks, Int level, std::size_t n, Int* marked, Int* unmarked) {
  std::size_t taken = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Int value = values[i];
    const bool is_marked = marks[i] >= level;
    marked[taken] = value;
    unmarked[i - taken] = value;
    taken += is_marked ? 1 : 0;
  }
  return taken;
}

std::size_t pick(const Int* values, const Int* labels, Int label, std::size_t n, Int* out) {
  std::size_t taken = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const bool is_picked = labels[i] == label;
    out[taken] = values[i];
    taken += is_picked ? 1 : 0;
  }
  return taken;
}

void unit_contents(const Int* through, const Int* ticks, Int start, Int capacity, Int* out, std::size_t slots) {
  for (std::size_t t = 0; t < slots; ++t) {
    start = std::min(capacity, std::max(0, start - (ticks[t] - ticks[t - 1])) + (through[t] - through[t - 1]));
    out[t] = start;
  }
}

std::size_t unit_departures(const Int* content, const Int* ticks, Int start, std::size_t slots, Int* departure,
                            Int* admitted) {
  std::size_t departed = 0;
  for (std::size_t t = 0; t < slots; ++t) {
    const Int leaving = std::min(start, ticks[t] - ticks[t - 1]);
    departure[departed] = static_cast<Int>(t);
    departed += leaving;
    if (admitted != nullptr) admitted[t] = content[t] - start + leaving;
    start = content[t];
  }
  return departed;
}

void lindley(const Int* ready, const Int* work, Int free_at, Int* finish, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) {
    free_at = std::max(free_at, ready[i]) + (work[i] - work[i - 1]);
    finish[i] = free_at;
  }
}

std::size_t first_at_least(const Int* values, Int level, std::size_t n) {
  std::size_t i = 0;
  while (i < n && values[i] < level) ++i;
  return i;
}

void content_after(const Int* through, Int start, const Int* departure, std::size_t departures, std::uint8_t* scratch,
                   Int* out, std::size_t slots) {
  std::fill_n(scratch, slots, 0);
  for (std::size_t i = 0; i < departures; ++i) scratch[departure[i]] = 1;
  for (std::size_t t = 0; t < slots; ++t) {
    start -= scratch[t];
    out[t] = start + through[t];
  }
}

void index_bits(const std::uint8_t* bits, std::size_t slots, Int* through, Int* positions) {
  Int set = 0;
  for (std::size_t t = 0; t < slots; ++t) {
    if (positions != nullptr) positions[set] = static_cast<Int>(t);
    set += (bits[t / 8] >> (t % 8)) & 1;
    through[t] = set;
  }
}

std::size_t count(const Int* values, std::size_t n, Int limit, CountingWindow* /*windows*/, std::uint64_t* counts) {
  std::size_t i = 0;
  for (; i < n && values[i] < limit; ++i) ++counts[values[i]];
  return i;
}

// count() above leaves the windows empty.
void flush(CountingWindow& /*window*/, std::uint64_t* /*counts*/) {}

}  // namespace
}  // namespace scalar

const Kernels& scalar_kernels() {
  using namespace scalar;
  static const Kernels kernels{"off",      random_words, alias_draws,    running_sum,    slots_of_items, sum,
                               difference, fill,         larger,         shifted,        look_up,        ranks,
                               split,      lindley,      first_at_least, content_after,  index_bits,     count,
                               flush,      pick,         unit_contents,  unit_departures};
  return kernels;
}

}  // namespace slotq::sim
