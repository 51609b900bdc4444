#include "sim/tuned/counters/slot_observers.hpp"

#include <algorithm>

namespace slotq::sim {
namespace {

bool has_array_stage(const FurtherObserver& observer) {
  return std::holds_alternative<WaitObserver>(observer) || std::holds_alternative<QueueObserver>(observer) ||
         std::holds_alternative<WorkObserver>(observer) || std::holds_alternative<ActiveSessionsObserver>(observer) ||
         std::holds_alternative<ActiveKindsObserver>(observer);
}

}  // namespace

std::vector<FurtherObserver> SlotObservers::observers_for(const SlottedQueue& queue, const Catalogue& catalogue) {
  std::vector<FurtherObserver> observers = further_observers(queue, catalogue);
  std::erase_if(observers, has_array_stage);
  return observers;
}

// The loops over events that the observer ignores compile to nothing.
template <class Observer>
void SlotObservers::show(Observer& observer, const BlockState& block, const Int* classes,
                         const SortedExits& served) const {
  const Exits departures = served.exits();
  const Int* arrival = (*departures.packets)[Attribute::arrival];
  const Int* departed = served.totals().before();
  const Int* abandoned = abandoned_.totals().before();
  const Int* offered = offered_.before();
  const Int* admitted = block.arrivals.before();
  auto content = static_cast<std::int64_t>(block.backlog);
  for (Int t = 0, slots = static_cast<Int>(block.slots); t < slots; ++t) {
    observer.on_slot({block.first_slot + t, content, 0, content == 0 ? Phase::empty : phases_[t]});
    for (Int i = departed[t]; i < departed[t + 1]; ++i) {
      observer.on_departure({.arrival = block.first_slot + arrival[i]}, t - arrival[i]);
      observer.on_exit(Cause::served, departures.class_of(i), 1);
    }
    const PacketGroup group{.count = offered[t + 1] - offered[t]};
    observer.on_offer({&group, 1}, content - (departed[t + 1] - departed[t]));
    for (Int i = admitted[t]; i < admitted[t + 1]; ++i)
      observer.on_admission({.packet_class = static_cast<std::uint8_t>(classes != nullptr ? classes[i] : 0)});
    for (Int i = abandoned[t]; i < abandoned[t + 1]; ++i)
      observer.on_exit(Cause::abandoned, abandoned_.exits().class_of(i), 1);
    content = block.content_after[t];
  }
  for (const Cycle& cycle : block.cycles) observer.on_cycle(cycle);
}

void SlotObservers::observe(const BlockState& block, const Int* classes, const SortedExits& served) {
  abandoned_.sort({&block.abandoned, 1}, block.abandoned.count == 0, block.slots);
  phases_.assign(block.slots, Phase::serving);
  for (const auto [first, end] : block.accumulating)
    std::fill(phases_.begin() + first, phases_.begin() + end, Phase::accumulating);
  for (FurtherObserver& observer : observers_)
    std::visit([&](auto& one) { show(one, block, classes, served); }, observer);
}

void SlotObservers::start_measuring() {
  for (FurtherObserver& observer : observers_) std::visit([](auto& one) { one.start_measuring(); }, observer);
}

void SlotObservers::report(Tally& tally, const RunEnd& end) {
  for (FurtherObserver& observer : observers_) std::visit([&](auto& one) { one.report(tally, end); }, observer);
}

}  // namespace slotq::sim
