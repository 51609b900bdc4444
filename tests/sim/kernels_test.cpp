// Each vector kernel against its scalar twin. scripts/check-arm64 also builds this file, with the kernels alone.
#include "sim/kernels/kernels.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

#include "sim/kernels/block.hpp"
#include "sim/random/stream.hpp"

namespace slotq::sim::twins {
namespace {

using Int = Kernels::Int;
using Values = std::vector<std::int64_t>;

// Values in a kernel's array, after a run of zeros that serves as index -1.
class Array {
 public:
  explicit Array(std::size_t size) { block_.reserve(margin + size); }

  // Uniform from 0 to `most`, and the same whenever the arguments are.
  static Array random(std::size_t size, Int most, unsigned seed) {
    Array array(size);
    std::mt19937 generator(seed);
    for (std::size_t i = 0; i < size; ++i) array.data()[i] = static_cast<Int>(generator() % (most + 1));
    return array;
  }

  static Array increasing(std::size_t size, Int largest_step, unsigned seed) {
    Array array = random(size, largest_step, seed);
    std::partial_sum(array.data(), array.data() + size, array.data());
    return array;
  }

  [[nodiscard]] Int* data() const { return block_.data() + margin; }
  [[nodiscard]] Int last_of(std::size_t size) const { return *(data() + size - 1); }
  [[nodiscard]] Values first(std::size_t size) const { return {data(), data() + size}; }

 private:
  static constexpr std::size_t margin = 16;  // a cache line, which keeps the alignment
  Block block_;
};

Values joined(Values first, const Values& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Compares what `outcome(kernels, n)` gives, for lengths from `least` on, around the multiples of each vector's width.
template <class Outcome>
void compare(const Outcome& outcome, std::size_t least = 0) {
  for (const Kernels* kernels : available_kernels())
    for (const std::size_t n : {0, 1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 255, 1000, 2500}) {
      if (n < least) continue;
      INFO(std::string(kernels->name), " at length ", n);
      CHECK(outcome(*kernels, n) == outcome(scalar_kernels(), n));
    }
}

TEST_CASE("kernels: a processor with vector instructions gets vector kernels") {
#if defined(__x86_64__) || defined(__aarch64__)
  CHECK(available_kernels().size() > 1);
#endif
  CHECK(available_kernels().back() == &scalar_kernels());
}

TEST_CASE("kernels: random words and alias draws") {
  compare([](const Kernels& kernels, std::size_t length) {
    const std::size_t n = Kernels::whole_draws(length);
    Pcg random(42U, 54U);
    const Array out(n);
    kernels.random_words(random, out.data(), n);
    return joined(out.first(n), {static_cast<Int>(random())});
  });
  for (const std::size_t size : {16, 32, 64, 128, 1024})
    compare([size](const Kernels& kernels, std::size_t length) {
      const std::size_t n = Kernels::whole_draws(length);
      std::vector<std::uint32_t> columns(size);
      std::mt19937 generator(1);
      for (std::uint32_t& column : columns) column = generator();
      Pcg random(42U, 54U);
      const Array out(n);
      const bool escaped = kernels.alias_draws(random, columns, 3, out.data(), n);
      return joined(out.first(n), {escaped, static_cast<Int>(random())});
    });
}

TEST_CASE("kernels: sums, differences and shifts") {
  compare([](const Kernels& kernels, std::size_t n) {
    const Array a = Array::random(n, 1000, 1);
    const Array b = Array::random(n, 1000, 2);
    const Array out(n);
    kernels.running_sum(a.data(), -7, out.data(), n);
    Values all = out.first(n);
    kernels.sum(a.data(), b.data(), 5, out.data(), n);
    all = joined(all, out.first(n));
    kernels.difference(a.data(), b.data(), 5, out.data(), n);
    return joined(all, out.first(n));
  });
  compare([](const Kernels& kernels, std::size_t n) {
    const Array values = Array::random(n + 3, 1000, 1);
    kernels.shifted(values.data() + 3, -9, values.data(), n);
    return values.first(n + 3);
  });
}

TEST_CASE("kernels: the slots of items, and looking up") {
  for (const Int step : {1, 3, 12, 15, 40, 400}) {
    compare(
        [step](const Kernels& kernels, std::size_t slots) {
          const Array through = Array::increasing(slots, step, 1);
          const Array out(through.last_of(slots));
          kernels.slots_of_items(through.data(), slots, out.data());
          return out.first(through.last_of(slots));
        },
        1);
    for (const Int repeats : {1, 4})
      compare([=](const Kernels& kernels, std::size_t n) {
        const Array index = Array::increasing(n, step, 1);
        for (std::size_t i = 0; i < n; ++i) index.data()[i] /= repeats;
        const Array table = Array::random(index.last_of(n) + 1, 1000, 2);
        const Array out(n);
        kernels.look_up(table.data(), index.data(), out.data(), n);
        return out.first(n);
      });
  }
}

TEST_CASE("kernels: ranks, maxima and filling") {
  for (const Int step : {0, 1, 3, 200})
    compare([step](const Kernels& kernels, std::size_t n) {
      const Array values = Array::increasing(n, step, 1);
      const Array table = Array::increasing(150, 1 + step * static_cast<Int>(n) / 150, 2);
      table.data()[149] += values.last_of(n);
      const Array out(n);
      kernels.ranks(table.data(), 150, values.data(), out.data(), n);
      const Values ranks = out.first(n);
      kernels.larger(out.data(), Array::random(n, 150, 3).data(), out.data(), n);
      const Values larger = out.first(n);
      kernels.fill(7, out.data(), n);
      return joined(joined(ranks, larger), out.first(n));
    });
}

TEST_CASE("kernels: splitting and searching") {
  for (const Int level : {0, 5, 9, 10})
    compare([level](const Kernels& kernels, std::size_t n) {
      const Array values = Array::random(n, 1000, 1);
      const Array marks = Array::random(n, 9, 2);
      const Array marked(n);
      const Array unmarked(n);
      const std::size_t taken = kernels.split(values.data(), marks.data(), level, n, marked.data(), unmarked.data());
      const auto found = static_cast<Int>(kernels.first_at_least(marks.data(), level, n));
      return joined(joined(marked.first(taken), {-1, found}), unmarked.first(n - taken));
    });
}

TEST_CASE("kernels: Lindley's recursion and the content") {
  compare([](const Kernels& kernels, std::size_t n) {
    const Array ready = Array::increasing(n, 5, 1);
    const Array work = Array::increasing(n, 4, 2);
    const Array finish(n);
    kernels.lindley(ready.data(), work.data(), 6, finish.data(), n);
    return finish.first(n);
  });
  compare([](const Kernels& kernels, std::size_t slots) {
    const Array through = Array::increasing(slots, 2, 1);
    const Array departs = Array::random(slots, 1, 2);
    const Array departure(slots);
    std::size_t departures = 0;
    for (std::size_t t = 0; t < slots; ++t) {
      departure.data()[departures] = static_cast<Int>(t);
      departures += departs.data()[t];
    }
    Buffer<std::uint8_t> scratch;
    const Array out(slots);
    kernels.content_after(through.data(), 11, departure.data(), departures, scratch.reserve(slots), out.data(), slots);
    return out.first(slots);
  });
}

TEST_CASE("kernels: picking a label") {
  compare([](const Kernels& kernels, std::size_t n) {
    const Array values = Array::random(n, 1000, 1);
    return values.first(kernels.pick(values.data(), Array::random(n, 2, 2).data(), 1, n, values.data()));
  });
}

TEST_CASE("kernels: a queue of one-slot services") {
  for (const Int capacity : {1, 4, 1 << 30})
    compare([capacity](const Kernels& kernels, std::size_t slots) {
      const Array through = Array::random(slots, 9, 1);
      for (std::size_t t = 0; t < slots; ++t)
        through.data()[t] = *(through.data() + t - 1) + std::max(0, through.data()[t] - 7);
      const Array ticks = Array::increasing(slots, 1, 2);
      const Array content(slots);
      const Array departure(slots);
      const Array admitted(slots);
      kernels.unit_contents(through.data(), ticks.data(), 1, capacity, content.data(), slots);
      const std::size_t departed =
          kernels.unit_departures(content.data(), ticks.data(), 1, slots, departure.data(), admitted.data());
      return joined(joined(content.first(slots), departure.first(departed)), admitted.first(slots));
    });
}

TEST_CASE("kernels: indexing bits") {
  compare([](const Kernels& kernels, std::size_t slots) {
    Buffer<std::uint8_t> bits;
    std::mt19937 generator(1);
    std::generate_n(bits.reserve(slots), slots, [&] { return static_cast<std::uint8_t>(generator()); });
    const Array through(slots);
    const Array positions(slots);
    kernels.index_bits(bits.data(), slots, through.data(), positions.data());
    return joined(through.first(slots), positions.first(through.last_of(slots)));
  });
}

TEST_CASE("kernels: counting") {
  constexpr std::size_t limit = 1024;
  for (const Int most : {20, 90, 1023})
    compare([most](const Kernels& kernels, std::size_t chunks) {
      const std::size_t n = chunks * Kernels::count_multiple;
      const Array values = Array::random(n, most, 1);
      std::vector<CountingWindow> windows(limit / CountingWindow::width);
      std::vector<std::uint64_t> counts(limit);
      const std::size_t counted = kernels.count(values.data(), n, limit, windows.data(), counts.data());
      for (std::size_t i = 0; i < windows.size(); ++i) kernels.flush(windows[i], &counts[i * CountingWindow::width]);
      return joined({counts.begin(), counts.end()}, {static_cast<Int>(counted)});
    });
}

}  // namespace
}  // namespace slotq::sim::twins
