#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

class BusyPeriodObserver : public HistogramObserver {
 public:
  explicit BusyPeriodObserver(const SlottedQueue& /*queue*/) : HistogramObserver("busy_period") {}

  void on_slot(const SlotStart& start) {
    if (start.content > 0) {
      ++length_;
    } else {
      end_period();
    }
  }
  void on_idle_slots(std::int64_t /*first*/, std::int64_t /*count*/) { end_period(); }

  void report(Tally& tally, const RunEnd& end) const { report_running(tally, end, end.slot - length_); }

 private:
  void end_period() {
    if (length_ > 0) histogram_.add(length_);
    length_ = 0;
  }

  std::int64_t length_ = 0;
};

}  // namespace slotq::sim
