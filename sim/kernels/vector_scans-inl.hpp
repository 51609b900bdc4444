// Running sums, and the recursions of a queue as scans. Part of vector_kernels.cpp, which includes it once for each
// target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

struct Plus {
  static constexpr Int neutral = 0;
  static HWY_INLINE Ints join(Ints a, Ints b) { return a + b; }
};

struct Larger {
  static constexpr Int neutral = std::numeric_limits<Int>::min();
  static HWY_INLINE Ints join(Ints a, Ints b) { return hn::Max(a, b); }
};

// A scan is a long chain of dependent steps, so four vectors take each step together.
constexpr std::size_t group_size = 4;
using Group = std::array<Ints, group_size>;

// Doubles the width of a sliding window, from Width values until it is a vector wide. `before` has, for each width, the
// windows of the vector before the group.
template <class Operation, int Width>
HWY_INLINE void widen_windows(Group& windows, Group& before) {
  if constexpr (Width < lanes) {
    Ints& last = before[std::countr_zero<unsigned>(Width)];
#pragma GCC unroll 4
    for (Ints& window : windows) {
      const Ints earlier = slid_back<Width>(window, last);
      last = window;
      window = Operation::join(window, earlier);
    }
    widen_windows<Operation, 2 * Width>(windows, before);
  }
}

struct Reader {
  const Int* values;
  HWY_INLINE Ints operator()(std::size_t i) const { return hn::LoadU(ints, values + i); }
};

// Keeps the compiler from regrouping a sum, which would put two additions on the chain from one result to the next.
HWY_INLINE Ints as_one_term(Ints v) {
#if HWY_ARCH_X86
  asm("" : "+v"(v.raw));
#endif
  return v;
}

// Scans the vectors that read(i) gives, from `start`, and hands each to write(i, vector). A result is the one a vector
// earlier, joined with the window of values between them. This needs fewer moves between lanes than Hillis and Steele's
// scan within each vector. A group is read before it is written, so the output may take the place of the input.
template <class Operation, class Read, class Write>
HWY_INLINE void scan(std::size_t n, Int start, const Read& read, const Write& write) {
  const Ints neutral = hn::Set(ints, Operation::neutral);
  Group before{neutral, neutral, neutral, neutral};
  Ints result = hn::Set(ints, start);
  for (std::size_t i = 0; i < n; i += group_size * lanes) {
    Group windows{read(i), read(i + lanes), read(i + 2 * lanes), read(i + 3 * lanes)};
    if constexpr (std::is_same_v<Read, Reader>) {
      // One load costs less than a move between lanes.
      const Ints first = slid_back<1>(windows.front(), before.front());
      before.front() = windows.back();
#pragma GCC unroll 4
      for (std::size_t k = 0; k < group_size; ++k)
        windows[k] = Operation::join(windows[k], k == 0 ? first : read(i + k * lanes - 1));
      widen_windows<Operation, 2>(windows, before);
    } else {
      widen_windows<Operation, 1>(windows, before);
    }
#pragma GCC unroll 4
    for (std::size_t k = 0; k < group_size; ++k) {
      result = Operation::join(result, as_one_term(windows[k]));
      write(i + k * lanes, result);
    }
  }
}

struct Writer {
  Int* values;
  HWY_INLINE void operator()(std::size_t i, Ints v) const { hn::StoreU(v, ints, values + i); }
};

void running_sum(const Int* in, Int start, Int* out, std::size_t n) { scan<Plus>(n, start, Reader{in}, Writer{out}); }

// finish[i] = work[i] + the maximum over j <= i of ready[j] - work[j - 1].
void lindley(const Int* ready, const Int* work, Int free_at, Int* finish, std::size_t n) {
  scan<Larger>(
      n, free_at - work[-1],
      [=](std::size_t i) HWY_ATTR { return hn::LoadU(ints, ready + i) - hn::LoadU(ints, work + i - 1); },
      [=](std::size_t i, Ints start) HWY_ATTR { hn::StoreU(start + hn::LoadU(ints, work + i), ints, finish + i); });
}

// The function that holds a number between two bounds. One such function after another is again one, so they can be
// scanned.
struct Clamp {
  Ints low;
  Ints high;

  HWY_INLINE Ints operator()(Ints v) const { return hn::Min(hn::Max(v, low), high); }

  // Each lane's function after those of the lanes before it. Applying a clamp twice changes nothing.
  template <int Step = 1>
  [[nodiscard]] HWY_INLINE Clamp scanned() const {
    if constexpr (Step < lanes) {
      return Clamp{(*this)(from_earlier<Step>(low)), (*this)(from_earlier<Step>(high))}.scanned<2 * Step>();
    } else {
      return *this;
    }
  }
};

// The content less the drift through[t] - ticks[t] changes only at the two barriers. So it is a running maximum, or
// with a capacity a running clamp.
void unit_contents(const Int* through, const Int* ticks, Int start, Int capacity, Int* out, std::size_t slots) {
  const auto drift = [=](std::size_t t) HWY_ATTR { return hn::LoadU(ints, through + t) - hn::LoadU(ints, ticks + t); };
  const auto if_emptied = [=](std::size_t t)
                              HWY_ATTR { return hn::LoadU(ints, ticks + t) - hn::LoadU(ints, through + t - 1); };
  if (slots == 0 || start + through[slots - 1] <= capacity)
    return scan<Larger>(slots, start, if_emptied,
                        [=](std::size_t t, Ints rest) HWY_ATTR { hn::StoreU(rest + drift(t), ints, out + t); });
  Ints carry = hn::Set(ints, start);
  for (std::size_t t = 0; t < slots; t += lanes) {
    const Ints rest = Clamp{if_emptied(t), hn::Set(ints, capacity) - drift(t)}.scanned()(carry);
    hn::StoreU(rest + drift(t), ints, out + t);
    carry = last_lane(rest);
  }
}

// The running sums within each 16 bytes.
HWY_INLINE Bytes sums_of_sixteen(Bytes v) {
  v += hn::ShiftLeftBytes<1>(bytes, v);
  v += hn::ShiftLeftBytes<2>(bytes, v);
  v += hn::ShiftLeftBytes<4>(bytes, v);
  return v + hn::ShiftLeftBytes<8>(bytes, v);
}

void content_after(const Int* through, Int start, const Int* HWY_RESTRICT departure, std::size_t departures,
                   std::uint8_t* HWY_RESTRICT scratch, Int* out, std::size_t slots) {
  std::memset(scratch, 0, slots);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < departures; ++i) scratch[departure[i]] = 1;
  auto* gone = reinterpret_cast<std::int8_t*>(scratch);
  for (std::size_t t = 0; t < slots; t += 4 * lanes)
    hn::StoreU(sums_of_sixteen(hn::LoadU(bytes, gone + t)), bytes, gone + t);
#pragma GCC unroll 2
  for (std::size_t t = 0; t < slots; t += 16) {
    const Ints before = hn::Set(ints, start);
    start -= gone[t + 15];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 16; k += lanes)
      hn::StoreU(before + hn::LoadU(ints, through + t + k) - widened(gone + t + k), ints, out + t + k);
  }
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
