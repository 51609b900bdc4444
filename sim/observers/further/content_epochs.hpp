#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// The content at other moments than step 1.

class EarlyContentObserver : public SlotObserver {
 public:
  explicit EarlyContentObserver(const SlottedQueue& /*queue*/) : SlotObserver("content_early") {}

  void on_offer(std::span<const PacketGroup> /*groups*/, std::int64_t content) { histogram_.add(content); }
};

class ArrivalContentObserver : public HistogramObserver {
 public:
  explicit ArrivalContentObserver(const SlottedQueue& /*queue*/) : HistogramObserver("content_at_arrival") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t content) {
    for (const PacketGroup& group : groups) histogram_.add(content, group.count);
  }
};

class DepartureContentObserver : public HistogramObserver {
 public:
  explicit DepartureContentObserver(const SlottedQueue& /*queue*/) : HistogramObserver("content_at_departure") {}

  void on_departure(const Packet& /*packet*/, std::int64_t /*delay*/) { ++departed_; }
  void on_slot(const SlotStart& start) { count_departed(start.content); }
  void on_idle_slots(std::int64_t /*first*/, std::int64_t /*count*/) { count_departed(0); }

 private:
  void count_departed(std::int64_t content) {
    if (departed_ > 0) histogram_.add(content, departed_);
    departed_ = 0;
  }

  std::uint64_t departed_ = 0;  // in the slot before
};

}  // namespace slotq::sim
