#include "sim/random/count_stream.hpp"

#include <algorithm>

namespace slotq::sim {
namespace {

std::optional<Sampler> gap_sampler(const Distribution& count) {
  const double busy = count.tail(0);
  if (busy > 1.0 / 16) return std::nullopt;
  if (busy < 1e-300) return Sampler(Distribution::constant(std::int64_t{1} << 62));
  return Sampler(Distribution(law::Geometric{(1 - busy) / busy}, 1));
}

}  // namespace

CountLaw::CountLaw(const Distribution& count) : gaps(gap_sampler(count)), sizes(count, gaps.has_value()) {}

CountStream::CountStream(const CountLaw& law, const StreamKey& key, std::uint64_t part, const Kernels& kernels)
    : kernels_(&kernels), sizes_(law.sizes, key.stream(Purpose::batch_sizes, part), kernels) {
  if (!law.gaps) return;
  gaps_.emplace(*law.gaps, key.stream(Purpose::arrivals, part), kernels);
  idle_ = gaps_->next() - 1;
}

std::size_t checked_block_items(std::int64_t items) {
  if (items > Variates::block_limit) throw BlockOverflow();
  return items;
}

// Calls visit(slot, items before it, size) for each batch.
template <class Visit>
std::size_t CountStream::visit_counts(std::size_t slots, Visit visit) {
  const auto end = static_cast<std::int64_t>(slots);
  std::int64_t slot = idle_;
  std::size_t items = 0;
  for (Variates& gaps = gaps_.value(); slot < end; slot += gaps.next()) {
    const std::size_t after = checked_block_items(static_cast<std::int64_t>(items) + sizes_.next());
    visit(static_cast<std::int32_t>(slot), items, static_cast<std::int32_t>(after - items));
    items = after;
  }
  idle_ = slot - end;
  return items;
}

std::size_t CountStream::count_block(std::size_t slots, std::int32_t* through) {
  if (gaps_) {
    std::fill_n(through, slots, 0);
    visit_counts(slots, [&](std::int32_t slot, std::size_t, std::int32_t size) { through[slot] = size; });
  }
  kernels_->running_sum(gaps_ ? through : sizes_.take(slots), 0, through, slots);
  return checked_block_items(through[slots - 1]);
}

std::size_t CountStream::list_sparse_block(std::size_t slots, Block& list, std::size_t at) {
  return visit_counts(slots, [&](std::int32_t slot, std::size_t before, std::int32_t size) {
    std::int32_t* first = list.reserve(at + before + size) + at + before;
    std::fill_n(first, 4, slot);  // most batches, without a branch
    if (size > 4) std::fill_n(first, size, slot);
  });
}

std::size_t CountStream::list_block(std::size_t slots, std::int32_t* through, Block& list, std::size_t at) {
  if (!gaps_) {
    const std::size_t items = count_block(slots, through);
    kernels_->slots_of_items(through, slots, list.reserve(at + items) + at);
    return items;
  }
  const std::size_t items = list_block_with_counts(slots, through, through, list, at);
  kernels_->running_sum(through, 0, through, slots);
  return items;
}

std::size_t CountStream::list_block_with_counts(std::size_t slots, std::int32_t* scratch, std::int32_t* counts,
                                                Block& list, std::size_t at) {
  if (!gaps_) {
    const std::size_t items = list_block(slots, scratch, list, at);
    kernels_->difference(scratch, scratch - 1, 0, counts, slots);
    return items;
  }
  const std::size_t items = list_sparse_block(slots, list, at);
  const std::int32_t* slot = list.reserve(at) + at;
  std::fill_n(counts, slots, 0);
  for (std::size_t i = 0; i < items; ++i) ++counts[slot[i]];
  return items;
}

}  // namespace slotq::sim
