#include "sim/tuned/block_classes.hpp"

#include <algorithm>

namespace slotq::sim {

BlockClasses::BlockClasses(const Discipline& discipline, const Kernels& kernels, UsualObservers& counts)
    : kernels_(kernels),
      is_fifo_(std::holds_alternative<Fifo>(discipline)),
      is_priority_(std::holds_alternative<Priority>(discipline)),
      low_{BlockCounter(counts.delay.by_class[low_class], kernels)},
      high_{BlockCounter(counts.delay.by_class[high_class], kernels)} {
  const auto* reservation = std::get_if<Reservation>(&discipline);
  lows_before_.resize(reservation != nullptr ? reservation->count + 1 : 1);
}

// The reservation as a reordering of first come, first served. High packet i takes the place that packet i - N made,
// behind the low packets of earlier slots than that one's; but it passes no other high packet and none that has
// begun its service. Under priority only the last two limits hold.
void BlockClasses::place_high_packets(const BlockState& block, const std::int32_t* arrival, std::size_t count) {
  const std::int32_t* arrived_before = block.arrivals.before();
  const std::int32_t* content_after = block.content_after;
  std::int32_t* is_high = is_high_.data();
  std::int64_t* ring = lows_before_.data();
  const std::size_t ring_size = lows_before_.size();
  const auto backlog = static_cast<std::int64_t>(block.backlog);
  const std::int64_t gone = gone_;
  const std::int64_t reserved = is_priority_ ? 0 : -1;  // a mask
  std::int64_t high = highs_;
  std::int64_t turn = last_turn_;
  std::size_t place = newest_place_;
  std::int64_t highs_before_slot = high;
  std::int32_t previous = -1;
  for (std::size_t i = 0; i < count; ++i, ++high) {
    const std::int32_t slot = arrival[i];
    highs_before_slot = std::max(highs_before_slot, high & -static_cast<std::int64_t>(slot != previous));
    previous = slot;
    const std::int64_t earlier = gone + backlog + arrived_before[slot];
    const std::int64_t content = slot > 0 ? content_after[slot - 1] : backlog;
    const std::int64_t begun = earlier - content + static_cast<std::int64_t>(content > 0);
    ring[place] = (earlier - highs_before_slot) & reserved;
    place = place + 1 == ring_size ? 0 : place + 1;
    turn = std::max(turn + 1, std::max(begun, ring[place] + high));
    is_high[turn - gone] = 1;
  }
  highs_ = high;
  last_turn_ = turn;
  newest_place_ = place;
}

void BlockClasses::count_delays(const BlockState& block) {
  std::int32_t* new_high = high_.arrival.reserve(high_.present + block.arrived) + high_.present;
  std::int32_t* new_low = low_.arrival.reserve(low_.present + block.arrived) + low_.present;
  const std::size_t highs =
      kernels_.split(block.arrival.data() + block.backlog, block.marks, 1, block.arrived, new_high, new_low);
  high_.present += highs;
  low_.present += block.arrived - highs;

  const std::size_t present = block.backlog + block.arrived;
  std::int32_t* is_high = is_high_.reserve(present);
  if (is_fifo_) {
    std::copy_n(block.marks, block.arrived, is_high + block.backlog);
  } else {
    std::fill_n(is_high + block.backlog, block.arrived, 0);
    place_high_packets(block, new_high, highs);
  }

  const std::size_t highs_gone = kernels_.split(block.departure, is_high, 1, block.departed,
                                                high_.delays.room(block.departed), low_.delays.room(block.departed));
  for (ClassQueue* queue : {&high_, &low_}) {
    const std::size_t gone = queue == &high_ ? highs_gone : block.departed - highs_gone;
    std::int32_t* delay = queue->delays.room(gone);
    kernels_.difference(delay, queue->arrival.data(), 0, delay, gone);
    if (block.measuring) queue->delays.commit(gone);
    queue->present -= gone;
    kernels_.shifted(queue->arrival.data() + gone, -static_cast<std::int32_t>(block.slots), queue->arrival.data(),
                     queue->present);
  }
  kernels_.shifted(is_high + block.departed, 0, is_high, present - block.departed);
  gone_ += static_cast<std::int64_t>(block.departed);
}

void BlockClasses::flush() {
  low_.delays.flush();
  high_.delays.flush();
}

}  // namespace slotq::sim
