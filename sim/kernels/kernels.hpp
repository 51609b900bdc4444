#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace slotq::sim {

class Pcg;

// Counts of 32 neighbouring values, held as carry-save bit planes until they are flushed to a histogram.
struct alignas(64) CountingWindow {
  static constexpr std::size_t width = 32;
  static constexpr std::size_t lanes = 16;  // of the widest vector

  std::uint32_t low_planes[4 * lanes];   // weights 1 to 8
  std::uint32_t sixteens[16 * lanes];    // carries that wait to be added to the high planes
  std::uint32_t high_planes[4 * lanes];  // weights 16 to 128
  std::uint32_t waiting;
};

// The array operations that the tuned engine is built from. scalar_kernels.cpp defines what each one does;
// vector_kernels.cpp gives the same bits faster. Every array is a Buffer, whose slack a kernel may overwrite.
struct Kernels {
  using Int = std::int32_t;
  static constexpr std::size_t draw_multiple = 64;
  static constexpr std::size_t count_multiple = 256;

  // The least multiple of draw_multiple that is n or more.
  static constexpr std::size_t whole_draws(std::size_t n) {
    return (n + draw_multiple - 1) / draw_multiple * draw_multiple;
  }

  const char* name;

  // The generator's next n / 2 outputs, low half first. n is a multiple of draw_multiple, here and below.
  void (*random_words)(Pcg& random, Int* out, std::size_t n);
  // The same words through an alias table, plus `first`. Returns whether any gave the escape symbol.
  bool (*alias_draws)(Pcg& random, std::span<const std::uint32_t> columns, Int first, Int* out, std::size_t n);

  // out[i] = start + in[0] + ... + in[i].
  void (*running_sum)(const Int* in, Int start, Int* out, std::size_t n);
  // Lists each item's slot, given through[t], the number of items in slots 0 to t; through[-1] is 0.
  void (*slots_of_items)(const Int* through, std::size_t slots, Int* out);
  // out[i] = a[i] + b[i] + offset, and a[i] - b[i] + offset.
  void (*sum)(const Int* a, const Int* b, Int offset, Int* out, std::size_t n);
  void (*difference)(const Int* a, const Int* b, Int offset, Int* out, std::size_t n);
  // out[i] = value. It may write up to a vector further.
  void (*fill)(Int value, Int* out, std::size_t n);
  // out[i] = max(a[i], b[i]).
  void (*larger)(const Int* a, const Int* b, Int* out, std::size_t n);
  // out[i] = in[i] + offset; `out` may overlap `in` if it starts no later.
  void (*shifted)(const Int* in, Int offset, Int* out, std::size_t n);
  // out[i] = table[index[i]], for indices in increasing order.
  void (*look_up)(const Int* table, const Int* index, Int* out, std::size_t n);
  // out[i] is the first t with table[t] >= values[i]. Both arrays are in order, and there is such a t below `size`.
  void (*ranks)(const Int* table, std::size_t size, const Int* values, Int* out, std::size_t n);
  // Deals the values, in order, to `marked` if their mark is `level` or more, else to `unmarked`. Returns the
  // number marked. Either list may be `values` itself.
  std::size_t (*split)(const Int* values, const Int* marks, Int level, std::size_t n, Int* marked, Int* unmarked);

  // Lindley's recursion: finish[i] = max(finish[i - 1], ready[i]) + service[i], with finish[-1] = free_at.
  // `work` is a running sum of the services, and work[-1] is its value before them.
  void (*lindley)(const Int* ready, const Int* work, Int free_at, Int* finish, std::size_t n);
  // The first i < n with values[i] >= level, or n.
  std::size_t (*first_at_least)(const Int* values, Int level, std::size_t n);
  // out[t] = start + through[t] - (the number of departure slots <= t). These increase, and lie below `slots`.
  void (*content_after)(const Int* through, Int start, const Int* departure, std::size_t departures,
                        std::uint8_t* scratch, Int* out, std::size_t slots);
  // From one bit a slot: through[t] counts the set bits up to t, and `positions`, unless it is null, lists them.
  void (*index_bits)(const std::uint8_t* bits, std::size_t slots, Int* through, Int* positions);

  // Counts the values in `windows` or straight in `counts`, which both cover those below `limit`. Stops at or a little
  // before the first value that is not, and returns how many it counted. n is a multiple of count_multiple.
  std::size_t (*count)(const Int* values, std::size_t n, Int limit, CountingWindow* windows, std::uint64_t* counts);
  // Moves what a window holds to its 32 counts.
  void (*flush)(CountingWindow& window, std::uint64_t* counts);

  // Lists the values that have this label, in order, and returns their number. `out` may be `values` itself.
  std::size_t (*pick)(const Int* values, const Int* labels, Int label, std::size_t n, Int* out);

  // A queue from which each tick of the line takes one item. `through` and `ticks` are running counts by slot, with a 0
  // before them, and no slot has two ticks. out[t] = min(capacity, max(0, out[t - 1] - the ticks of slot t) + the
  // arrivals of slot t), with out[-1] = start, which is at most the capacity.
  void (*unit_contents)(const Int* through, const Int* ticks, Int start, Int capacity, Int* out, std::size_t slots);
  // From those contents, lists the slots in which an item leaves, and returns their number. `admitted`, unless it is
  // null, gets the number of items that enter in each slot.
  std::size_t (*unit_departures)(const Int* content, const Int* ticks, Int start, std::size_t slots, Int* departure,
                                 Int* admitted);
};

const Kernels& scalar_kernels();

// The sets that this CPU can run, fastest first; the last is the scalar one, named "off".
std::vector<const Kernels*> available_kernels();

// By name, or the fastest for "auto". Throws InputError for a set that this CPU lacks.
const Kernels& kernels_named(const std::string& name);

}  // namespace slotq::sim
