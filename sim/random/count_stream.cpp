#include "sim/random/count_stream.hpp"

#include <algorithm>
#include <numeric>

namespace slotq::sim {
namespace {

std::optional<Sampler> gap_sampler(const Distribution& count) {
  const double busy = count.tail(0);
  if (busy > 1.0 / 16) return std::nullopt;
  if (busy < 1e-300) return Sampler(Distribution::constant(std::int64_t{1} << 62));
  return Sampler(Distribution(law::Geometric{(1 - busy) / busy}, 1));
}

}  // namespace

CountLaw::CountLaw(const Distribution& count)
    : gaps(gap_sampler(count)), is_binary(count.max() == 1), sizes(count, gaps.has_value()) {}

CountStream::CountStream(const CountLaw& law, const StreamKey& key, std::uint64_t part, const Kernels& kernels)
    : kernels_(&kernels),
      sizes_(law.sizes, key.stream(Purpose::batch_sizes, part), kernels),
      is_binary_(law.is_binary) {
  if (!law.gaps) return;
  gaps_.emplace(*law.gaps, key.stream(Purpose::arrivals, part), kernels);
  idle_ = gaps_->next() - 1;
}

std::size_t checked_block_items(std::int64_t items) {
  if (items > Variates::block_limit) throw BlockOverflow();
  return items;
}

// Lists the slots that have a batch, and gives their number.
std::size_t CountStream::draw_batch_slots(std::size_t slots) {
  const auto end = static_cast<std::int64_t>(slots);
  Variates& gaps = gaps_.value();
  std::int64_t slot = idle_;
  std::size_t batches = 0;
  while (slot < end) {
    const std::span<const std::int32_t> ahead = gaps.ahead();
    std::int32_t* list = batch_slots_.reserve(batches + ahead.size()) + batches;
    if (ahead.empty()) {
      *list = static_cast<std::int32_t>(slot);
      ++batches;
      slot += gaps.next();
      continue;
    }
    std::size_t used = 0;
    for (; used < ahead.size() && slot < end; ++used) {
      list[used] = static_cast<std::int32_t>(slot);
      slot += ahead[used];
    }
    gaps.skip(used);
    batches += used;
  }
  idle_ = slot - end;
  return batches;
}

void CountStream::spread(std::size_t batches, const std::int32_t* size, std::size_t slots, std::int32_t* counts) const {
  std::fill_n(counts, slots, 0);
  const std::int32_t* slot = batch_slots_.data();
  for (std::size_t i = 0; i < batches; ++i) counts[slot[i]] = size[i];
}

std::size_t CountStream::list_sparse_items(std::size_t batches, const std::int32_t* size, Block& list, std::size_t at) {
  constexpr std::int32_t usual_size = 4;  // so many are written without a branch
  const std::size_t items = checked_block_items(std::accumulate(size, size + batches, std::int64_t{0}));
  const std::int32_t* slots = batch_slots_.data();
  std::int32_t* next = list.reserve(at + items) + at;
  for (std::size_t i = 0; i < batches; ++i) {
    const std::int32_t slot = slots[i];
    const std::int32_t own = size[i];
    std::fill_n(next, usual_size, slot);
    if (own > usual_size) std::fill_n(next, own, slot);
    next += own;
  }
  return items;
}

std::size_t CountStream::count_block(std::size_t slots, std::int32_t* through) {
  if (gaps_) {
    const std::size_t batches = draw_batch_slots(slots);
    spread(batches, sizes_.take(batches), slots, through);
  }
  const std::int32_t* counts = gaps_ ? through : sizes_.take(slots);
  if (is_binary_ && !gaps_) binary_counts_ = counts;
  kernels_->running_sum(counts, 0, through, slots);
  return checked_block_items(through[slots - 1]);
}

std::size_t CountStream::list_sparse_block(std::size_t slots, Block& list, std::size_t at) {
  const std::size_t batches = draw_batch_slots(slots);
  return list_sparse_items(batches, sizes_.take(batches), list, at);
}

std::size_t CountStream::list_block(std::size_t slots, std::int32_t* scratch, std::int32_t* counts, Block& list,
                                    std::size_t at) {
  if (gaps_) {
    const std::size_t batches = draw_batch_slots(slots);
    const std::int32_t* size = sizes_.take(batches);
    spread(batches, size, slots, counts);
    return list_sparse_items(batches, size, list, at);
  }
  kernels_->shifted(sizes_.take(slots), 0, counts, slots);
  kernels_->running_sum(counts, 0, scratch, slots);
  const std::size_t items = checked_block_items(scratch[slots - 1]);
  kernels_->slots_of_items(scratch, slots, list.reserve(at + items) + at);
  return items;
}

}  // namespace slotq::sim
