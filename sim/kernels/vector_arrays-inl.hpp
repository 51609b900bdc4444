// Element-wise kernels and searches. Part of vector_kernels.cpp, which includes it once for each target.
HWY_BEFORE_NAMESPACE();
namespace slotq::sim::HWY_NAMESPACE {
namespace {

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
  if (span < n / 3) return look_up_nearby<2>(table, index, out, n);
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
    const auto entry = [&](Ints index)
                           HWY_ATTR { return hn::TableLookupLanes(sorted, hn::IndicesFromVec(ints, index)); };
    const Ints below = hn::LoadU(ints, values + i) - hn::Set(ints, 1);
    hn::StoreU(hn::Set(ints, static_cast<Int>(t)) + rank_in<lanes / 2>(entry, below, hn::Zero(ints)), ints, out + i);
    const std::size_t placed =
        hn::CountTrue(ints, hn::And(last_lane(sorted) > below, hn::FirstN(ints, std::min(lanes, n - i))));
    i += placed;
    t += placed < lanes ? lanes : 0;
  }
}

std::size_t first_at_least(const Int* values, Int level, std::size_t n) {
  for (std::size_t i = 0; i < n; i += lanes) {
    const auto found = hn::FindFirstTrue(ints, hn::LoadU(ints, values + i) > hn::Set(ints, level - 1));
    if (found >= 0) return std::min(n, i + found);
  }
  return n;
}

}  // namespace
}  // namespace slotq::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
