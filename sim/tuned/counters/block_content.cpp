#include "sim/tuned/counters/block_content.hpp"

#include <limits>

namespace slotq::sim {
namespace {

void subtract_each(const Int* slot, std::size_t n, Int* changes) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < n; ++i) --changes[slot[i]];
}

}  // namespace

void BlockContent::find(BlockState& block) {
  if (block.has_content) return;
  const std::size_t slots = block.slots;
  Int* through = block.arrivals.through();
  if (block.lost_count > 0) {
    Int* changes = changes_.reserve(slots);
    std::fill_n(changes, slots, 0);
    subtract_each(block.lost().slot, block.lost_count, changes);
    kernels_.running_sum(changes, 0, changes, slots);
    kernels_.sum(through, changes, 0, through, slots);
  }
  Int* content = block.content_after;
  const auto backlog = static_cast<Int>(block.backlog);
  if (departs_singly_ && block.departure != nullptr && block.abandoned.count == 0)
    return kernels_.content_after(through, backlog, block.departure, block.departed, flags_.reserve(slots), content,
                                  slots);
  std::fill_n(content, slots, 0);
  if (block.departure != nullptr) {
    subtract_each(block.departure, block.departed, content);
  } else {
    for (const Exits& served : block.served) subtract_each(served.slot, served.count, content);
  }
  subtract_each(block.abandoned.slot, block.abandoned.count, content);
  kernels_.running_sum(content, backlog, content, slots);
  kernels_.sum(content, through, 0, content, slots);
}

void BlockContent::count(const BlockState& block) { counter_.commit(block.slots); }

// Merges the arrivals with the departures, and counts each content for as long as it lasts.
void BlockContent::count_by_event(const BlockState& block) {
  constexpr Int sentinel = std::numeric_limits<Int>::max();
  Int* arrival = block.of_new(Attribute::arrival);
  arrival[block.arrived] = sentinel;
  Int* departure = changes_.reserve(block.departed);
  *std::copy_n(block.departure, block.departed, departure) = sentinel;
  std::uint64_t* counts = histogram_.counts(block.backlog + block.arrived + 1) + block.backlog;
  Int now = 0;
  std::ptrdiff_t in = 0;
  std::ptrdiff_t out = 0;
  for (std::size_t events = block.arrived + block.departed; events > 0; --events) {
    const Int next = std::min(arrival[in], departure[out]);
    const auto arrives = static_cast<std::ptrdiff_t>(arrival[in] <= departure[out]);
    counts[in - out] += next - now;
    now = next;
    in += arrives;
    out += 1 - arrives;
  }
  counts[in - out] += block.slots - now;
}

void BlockContent::stop_measuring(const BlockState& block) {
  counter_.flush();
  histogram_.remove(block.backlog);
}

}  // namespace slotq::sim
