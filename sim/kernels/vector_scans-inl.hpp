// Running sums, and the recursions of a queue as scans. Part of vector_kernels.cpp, which includes it once for each
// target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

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
