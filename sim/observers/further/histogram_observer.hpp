#pragma once

#include <algorithm>
#include <string>

#include "model/quantities.hpp"
#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/censoring.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Where a replication stopped, for the durations that were still running.
struct RunEnd {
  std::int64_t slot;
  double warmup;
};

// The base of an observer that fills one histogram. It also sees the warm-up, so that its state is right afterwards.
class HistogramObserver : public StationEvents {
 public:
  explicit HistogramObserver(const char* name) : name_(name) {}

  [[nodiscard]] bool is_in(const Catalogue& catalogue) const { return catalogue.find(name_) != nullptr; }
  void start_measuring() { histogram_ = {}; }
  void report(Tally& tally, const RunEnd& /*end*/) const { tally.quantities[name_] = histogram_.sample(); }

 protected:
  // Also reports how far the duration that has run since this slot exceeds the warm-up.
  void report_running(Tally& tally, const RunEnd& end, std::int64_t since) const {
    report(tally, end);
    const double overdue = std::max(0.0, static_cast<double>(end.slot - since) - end.warmup);
    tally.ratios[overdue_ratio_of(name_)] = {overdue, tally.length, Ratio::Kind::diagnostic};
  }

  Histogram histogram_;

 private:
  const char* name_;
};

// The base for a quantity of each slot that is 0 while the station is idle.
class SlotObserver : public HistogramObserver {
 public:
  using HistogramObserver::HistogramObserver;

  void on_idle_slots(std::int64_t /*first*/, std::int64_t count) { histogram_.add(0, count); }
};

}  // namespace slotq::sim
