#include "sim/tuned/servers/two_class_order.hpp"

#include <algorithm>

namespace slotq::sim {

TwoClassOrder::TwoClassOrder(const ServerSetting& setting)
    : kernels_(setting.kernels),
      is_priority_(std::holds_alternative<Priority>(setting.queue.discipline)),
      queues_(2, setting.attributes, kernels_) {
  const auto* reservation = std::get_if<Reservation>(&setting.queue.discipline);
  lows_before_.resize(reservation != nullptr ? reservation->count + 1 : 1);
}

// The reservation as a reordering of first come, first served. High packet i takes the place that packet i - N made,
// behind the low packets of earlier slots than that one's; but it passes no other high packet and none that has
// begun its service. Under priority only the last two limits hold.
void TwoClassOrder::place_high_packets(const BlockState& block) {
  const ClassQueues::Queue& highs = queues_[high_class];
  const std::size_t count = highs.arrived;
  const Int* arrival = highs.packets[Attribute::arrival] + (highs.present - count);
  const Int* phase = highs.packets[Attribute::phase];
  if (phase != nullptr) phase += highs.present - count;
  const Int* arrived_before = block.arrivals.before();
  const Int* content_after = block.content_after;
  Int* is_high = is_high_.data();
  std::int64_t* ring = lows_before_.data();
  const std::size_t ring_size = lows_before_.size();
  const auto backlog = static_cast<std::int64_t>(block.backlog);
  const std::int64_t gone = gone_;
  const std::int64_t reserved = is_priority_ ? 0 : -1;  // a mask
  std::int64_t high = highs_;
  std::int64_t turn = last_turn_;
  std::size_t place = newest_place_;
  std::int64_t highs_before_slot = high;
  Int previous = -1;
  for (std::size_t i = 0; i < count; ++i, ++high) {
    const Int slot = arrival[i];
    highs_before_slot = std::max(highs_before_slot, high & -static_cast<std::int64_t>(slot != previous));
    previous = slot;
    const std::int64_t earlier = gone + backlog + arrived_before[slot];
    const std::int64_t content = slot > 0 ? content_after[slot - 1] : backlog;
    const bool is_serving = phase != nullptr ? phase[i] == static_cast<Int>(Phase::serving) : content > 0;
    const std::int64_t begun = earlier - content + static_cast<std::int64_t>(is_serving);
    ring[place] = (earlier - highs_before_slot) & reserved;
    place = place + 1 == ring_size ? 0 : place + 1;
    turn = std::max(turn + 1, std::max(begun, ring[place] + high));
    is_high[turn - gone] = 1;
  }
  highs_ = high;
  last_turn_ = turn;
  newest_place_ = place;
}

void TwoClassOrder::list_served(BlockState& block) {
  queues_.add_new(block);
  const std::size_t present = block.backlog + block.arrived;
  Int* is_high = is_high_.reserve(present);
  std::fill_n(is_high + block.backlog, block.arrived, 0);
  place_high_packets(block);

  ClassQueues::Queue& high = queues_[high_class];
  ClassQueues::Queue& low = queues_[low_class];
  const std::size_t n = block.departed;
  high.departed = kernels_.split(block.departure, is_high, 1, n, high.departure.reserve(n), low.departure.reserve(n));
  low.departed = n - high.departed;
  if (const Int* taken = block.packets[Attribute::taken])
    kernels_.split(taken, is_high, 1, n, high.packets[Attribute::taken], low.packets[Attribute::taken]);
  queues_.list_served(block);
  kernels_.shifted(is_high + n, 0, is_high, present - n);
  gone_ += static_cast<std::int64_t>(n);
}

}  // namespace slotq::sim
