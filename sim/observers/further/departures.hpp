#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// Quantities that count from an earlier departure. None has a value before the first one.

inline constexpr std::int64_t no_departure_yet = -1;

class InterdepartureObserver : public HistogramObserver {
 public:
  explicit InterdepartureObserver(const SlottedQueue& /*queue*/) : HistogramObserver("interdeparture") {}

  void on_departure(const Packet& packet, std::int64_t delay) {
    const std::int64_t slot = packet.arrival + delay;
    if (last_departure_ != no_departure_yet) histogram_.add(slot - last_departure_);
    last_departure_ = slot;
  }

  void report(Tally& tally, const RunEnd& end) const { report_running(tally, end, last_departure_); }

 private:
  std::int64_t last_departure_ = no_departure_yet;
};

// The age of information.
class AgeObserver : public HistogramObserver {
 public:
  explicit AgeObserver(const SlottedQueue& /*queue*/) : HistogramObserver("age") {}

  void on_slot(const SlotStart& start) {
    if (freshest_ != no_departure_yet) histogram_.add(start.slot - freshest_);
  }
  void on_idle_slots(std::int64_t first, std::int64_t count) {
    if (freshest_ != no_departure_yet) histogram_.add_each(first - freshest_, count);
  }
  void on_departure(const Packet& packet, std::int64_t /*delay*/) { freshest_ = std::max(freshest_, packet.arrival); }

  void report(Tally& tally, const RunEnd& end) const { report_running(tally, end, freshest_); }

 private:
  std::int64_t freshest_ = no_departure_yet;  // the latest arrival slot of a packet that has departed
};

class PeakAgeObserver : public HistogramObserver {
 public:
  explicit PeakAgeObserver(const SlottedQueue& /*queue*/) : HistogramObserver("peak_age") {}

  void on_departure(const Packet& packet, std::int64_t delay) {
    if (packet.arrival <= freshest_) return;
    const std::int64_t slot = packet.arrival + delay;
    if (freshest_ != no_departure_yet && slot != last_drop_) histogram_.add(slot - freshest_);
    freshest_ = packet.arrival;
    last_drop_ = slot;
  }

  void report(Tally& tally, const RunEnd& end) const { report_running(tally, end, freshest_); }

 private:
  std::int64_t freshest_ = no_departure_yet;
  std::int64_t last_drop_ = no_departure_yet;  // several departures of one slot make one peak
};

}  // namespace slotq::sim
