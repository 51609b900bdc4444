#include "sim/tuned/servers/class_order.hpp"

#include <algorithm>

namespace slotq::sim {

ClassOrder::ClassOrder(const ServerSetting& setting)
    : kernels_(setting.kernels),
      classes_(class_count(setting.queue.arrivals)),
      queues_(classes_, setting.attributes, kernels_),
      next_turn_(classes_) {
  if (const auto* reservation = std::get_if<Reservation>(&setting.queue.discipline))
    lows_before_.resize(reservation->count + 1);
}

// Those that have departed, and the one in service if the server is on and has a packet.
void ClassOrder::count_begun_turns(const BlockState& block) {
  const auto backlog = static_cast<Int>(block.backlog);
  const std::size_t later = block.slots - 1;
  Int* begun = begun_.reserve(block.slots);
  Int* waiting = scratch_.reserve(later);
  kernels_.fill(1, waiting, later);
  kernels_.larger(block.content_after, waiting, waiting, later);  // 1 more than wait
  kernels_.difference(block.arrivals.through(), waiting, backlog + 1, begun + 1, later);
  begun[0] = std::min(backlog, 1);
  for (const auto [first, end] : block.accumulating) kernels_.shifted(begun + first, -1, begun + first, end - first);
}

// The classes from `lowest` up take the first turns that they can: each packet the first that has not begun and that no
// earlier one of them has. That is Lindley's recursion with a service of 1.
void ClassOrder::place_by_priority(PacketClass lowest, const Int* arrival, std::size_t count) {
  if (count == 0) return;
  Int* turn_after = turns_.reserve(count);
  kernels_.look_up(begun_.data(), arrival, turn_after, count);
  kernels_.lindley(turn_after, counting_.up_to(count), next_turn_[lowest], turn_after, count);
  next_turn_[lowest] = turn_after[count - 1];
  Int* class_of_turn = class_of_turn_.data();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) ++class_of_turn[turn_after[i] - 1];
}

// The reservation as a reordering of first come, first served. High packet i takes the place that packet i - N made,
// behind the low packets of earlier slots than that one's; but it passes no other high packet and none that has
// begun its service.
void ClassOrder::place_by_reservation(const BlockState& block, const Int* arrival, std::size_t count) {
  const Int* arrived_before = block.arrivals.before();
  const Int* content_after = block.content_after;
  const auto backlog = static_cast<Int>(block.backlog);
  const Int* phase = queues_[high_class].of_new(Attribute::phase);
  Int* class_of_turn = class_of_turn_.data();
  std::int64_t* ring = lows_before_.data();
  const std::size_t ring_size = lows_before_.size();
  const std::int64_t gone = gone_;
  const std::int64_t before_block = gone + static_cast<std::int64_t>(block.backlog);
  std::int64_t high = highs_;
  std::int64_t turn = next_turn_[high_class];
  std::size_t place = newest_place_;
  std::int64_t highs_before_slot = high;
  Int previous = -1;
  for (std::size_t i = 0; i < count; ++i, ++high, ++turn) {
    const Int slot = arrival[i];
    highs_before_slot = std::max(highs_before_slot, high & -static_cast<std::int64_t>(slot != previous));
    previous = slot;
    ring[place] = before_block + arrived_before[slot] - highs_before_slot;
    place = place + 1 == ring_size ? 0 : place + 1;
    const Int content = slot > 0 ? content_after[slot - 1] : backlog;
    const bool is_serving = phase != nullptr ? phase[i] == static_cast<Int>(Phase::serving) : content > 0;
    const Int begun = backlog + arrived_before[slot] - content + static_cast<Int>(is_serving);
    turn = std::max(turn, std::max<std::int64_t>(begun, ring[place] + high - gone));
    class_of_turn[turn] = high_class;
  }
  highs_ = high;
  next_turn_[high_class] = static_cast<Int>(turn);
  newest_place_ = place;
}

// Deals a value of each turn to the lists of the classes, and sets how many each gets.
void ClassOrder::deal_turns(const Int* by_turn, std::size_t turns, Int* (*list_of)(ClassQueues::Queue&)) {
  deal(
      kernels_, by_turn, class_of_turn_.data(), turns, classes_, [&](PacketClass i) { return list_of(queues_[i]); },
      [&](PacketClass i, std::size_t count) { queues_[i].departed = count; });
}

void ClassOrder::place_new_packets(const BlockState& block) {
  const ClassQueues::Queue& highest = queues_[classes_ - 1];
  if (!lows_before_.empty()) return place_by_reservation(block, highest.of_new(Attribute::arrival), highest.arrived);
  count_begun_turns(block);
  for (PacketClass lowest = 1; lowest + 1 < classes_; ++lowest) {
    Int* arrival = scratch_.reserve(block.arrived);
    const std::size_t count =
        kernels_.split(block.of_new(Attribute::arrival), block.of_new(Attribute::packet_class),
                       static_cast<Int>(lowest), block.arrived, arrival, turns_.reserve(block.arrived));
    place_by_priority(lowest, arrival, count);
  }
  place_by_priority(classes_ - 1, highest.of_new(Attribute::arrival), highest.arrived);
}

void ClassOrder::list_served(BlockState& block) {
  const std::size_t present = block.backlog + block.arrived;
  Int* class_of_turn = class_of_turn_.reserve(present);
  std::fill_n(class_of_turn + block.backlog, block.arrived, 0);
  queues_.add_new(block);
  place_new_packets(block);
  const std::size_t n = block.departed;
  for (PacketClass i = 0; i < classes_; ++i) queues_[i].departure.reserve(n);
  deal_turns(block.departure, n, [](ClassQueues::Queue& queue) { return queue.departure.data(); });
  if (const Int* taken = block.packets[Attribute::taken])
    deal_turns(taken, n, [](ClassQueues::Queue& queue) { return queue.packets[Attribute::taken]; });
  queues_.list_served(block);
  kernels_.shifted(class_of_turn + n, 0, class_of_turn, present - n);
  gone_ += static_cast<std::int64_t>(n);
  for (Int& turn : next_turn_) turn = std::max(0, turn - static_cast<Int>(n));
}

}  // namespace slotq::sim
