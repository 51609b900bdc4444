// Histograms without a store for each value. Part of vector_kernels.cpp, which includes it once for each target.
//
// A value v in a window of 32 becomes the word 1 << v, and carry-save adders sum such words bit by bit (the
// Harley-Seal population count). Successive values of a queue lie close together, so a chunk of them touches few
// windows.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

using Plane = hn::Vec<hn::ScalableTag<std::uint32_t>>;
constexpr hn::ScalableTag<std::uint32_t> planes;
constexpr std::size_t chunk = 16 * lanes;
// Past this many windows, plain increments are cheaper. Only AVX2 and AVX-512 shift each lane by its own count
// and give 0 for a count past 31.
constexpr Int most_windows = HWY_TARGET == HWY_AVX3 ? 12 : HWY_TARGET == HWY_AVX2 ? 3 : 0;

HWY_INLINE Plane majority(Plane plane, Plane a, Plane b) {
#if HWY_TARGET == HWY_AVX3
  constexpr int truth_table = 0xE8;
  return Plane{_mm512_ternarylogic_epi32(a.raw, b.raw, plane.raw, truth_table)};
#else
  return hn::OrAnd(hn::And(a, b), hn::Xor(a, b), plane);
#endif
}

// Adds the 2^Level words that `word(i)` gives, from i = First, to the planes below Level. Returns the carry.
template <std::size_t Level, std::size_t First, class Word>
HWY_INLINE Plane add_words(std::array<Plane, 4>& plane, const Word& word) {
  if constexpr (Level == 0) {
    return word(First);
  } else {
    const Plane a = add_words<Level - 1, First>(plane, word);
    const Plane b = add_words<Level - 1, First + (std::size_t{1} << (Level - 1))>(plane, word);
    const Plane odd = hn::Xor3(plane[Level - 1], a, b);
    const Plane carry = majority(plane[Level - 1], a, b);
    plane[Level - 1] = odd;
    return carry;
  }
}

template <class Word>
HWY_INLINE Plane add_sixteen(std::uint32_t* stored, const Word& word) {
  std::array<Plane, 4> plane{hn::Load(planes, stored), hn::Load(planes, stored + lanes),
                             hn::Load(planes, stored + 2 * lanes), hn::Load(planes, stored + 3 * lanes)};
  const Plane carry = add_words<4, 0>(plane, word);
#pragma GCC unroll 4
  for (std::size_t level = 0; level < 4; ++level) hn::Store(plane[level], planes, stored + level * lanes);
  return carry;
}

struct OneHot {
  const Int* values;
  Ints base;
  HWY_INLINE Plane operator()(std::size_t i) const {
    return hn::Set(planes, 1) << hn::BitCast(planes, hn::LoadU(ints, values + i * lanes) - base);
  }
};

struct Stored {
  const std::uint32_t* words;
  HWY_INLINE Plane operator()(std::size_t i) const { return hn::Load(planes, words + i * lanes); }
};

void add_plane(Plane plane, std::uint64_t weight, std::uint64_t* counts) {
  if (hn::AllTrue(planes, plane == hn::Zero(planes))) return;
  for (std::uint32_t bit = 0; bit < CountingWindow::width; ++bit)
    counts[bit] += weight * hn::CountTrue(planes, hn::TestBit(plane, hn::Set(planes, 1U << bit)));
}

// The windows that a chunk's values touch.
struct WindowRange {
  Int first;
  Int last;
};

HWY_INLINE WindowRange windows_of(const Int* values) {
  Ints least = hn::LoadU(ints, values);
  Ints most = least;
#pragma GCC unroll 16
  for (std::size_t i = lanes; i < chunk; i += lanes) {
    least = hn::Min(least, hn::LoadU(ints, values + i));
    most = hn::Max(most, hn::LoadU(ints, values + i));
  }
  constexpr int width_bits = std::countr_zero(CountingWindow::width);
  return {hn::GetLane(hn::MinOfLanes(ints, least)) >> width_bits,
          hn::GetLane(hn::MaxOfLanes(ints, most)) >> width_bits};
}

// The passes of chunks through windows. They are listed first and made afterwards, since a loop over one chunk's
// windows would end on a branch that the processor cannot predict.
class Passes {
 public:
  static constexpr std::size_t most_chunks = 32;

  HWY_INLINE void add(Int chunk_start, WindowRange range) {
    const Ints first = hn::Iota(ints, 0) + hn::Set(ints, range.first);
    hn::StoreU(first, ints, window_ + size_);
    hn::StoreU(hn::Set(ints, chunk_start), ints, chunk_start_ + size_);
    size_ += range.last - range.first + 1;
  }

  HWY_INLINE void make(const Int* values, CountingWindow* windows, std::uint64_t* counts) const {
    for (std::size_t i = 0; i < size_; ++i) {
      CountingWindow& window = windows[window_[i]];
      const Int base = window_[i] * static_cast<Int>(CountingWindow::width);
      const Plane carry = add_sixteen(window.low_planes, OneHot{values + chunk_start_[i], hn::Set(ints, base)});
      hn::Store(carry, planes, window.sixteens + window.waiting * lanes);
      window.waiting = (window.waiting + 1) % 16;
      if (window.waiting == 0) add_plane(add_sixteen(window.high_planes, Stored{window.sixteens}), 256, counts + base);
    }
  }

 private:
  static_assert(most_windows <= static_cast<Int>(lanes));
  Int window_[most_chunks * lanes];
  Int chunk_start_[most_chunks * lanes];
  std::size_t size_ = 0;
};

std::size_t count(const Int* values, std::size_t n, Int limit, CountingWindow* windows, std::uint64_t* counts) {
  std::size_t done = 0;
  for (bool fits = true; fits && done < n;) {
    Passes passes;
    for (const std::size_t end = std::min(n, done + Passes::most_chunks * chunk); done < end; done += chunk) {
      const WindowRange range = windows_of(values + done);
      fits = range.last * static_cast<Int>(CountingWindow::width) < limit;
      if (!fits) break;
      if (range.last - range.first < most_windows) {
        passes.add(static_cast<Int>(done), range);
        continue;
      }
#pragma GCC unroll 8
      for (std::size_t i = 0; i < chunk; ++i) ++counts[values[done + i]];
    }
    passes.make(values, windows, counts);
  }
  return done;
}

void flush(CountingWindow& window, std::uint64_t* counts) {
  for (std::size_t level = 0; level < 4; ++level) {
    add_plane(Stored{window.low_planes}(level), 1U << level, counts);
    add_plane(Stored{window.high_planes}(level), 16U << level, counts);
  }
  for (std::size_t i = 0; i < window.waiting; ++i) add_plane(Stored{window.sixteens}(i), 16, counts);
  window = {};
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
