#pragma once

#include <variant>
#include <vector>

#include "sim/observers/further/active_sessions.hpp"
#include "sim/observers/further/arrivals_per_slot.hpp"
#include "sim/observers/further/busy_period.hpp"
#include "sim/observers/further/content_epochs.hpp"
#include "sim/observers/further/content_parts.hpp"
#include "sim/observers/further/cycle_parts.hpp"
#include "sim/observers/further/departures.hpp"
#include "sim/observers/further/waiting.hpp"
#include "sim/observers/further/work.hpp"
#include "sim/observers/usual_observers.hpp"

namespace slotq::sim {

// The registration of the further quantities' observers. Each is made from the queue, and has the members of a
// HistogramObserver.
using FurtherObserver =
    std::variant<WaitObserver, QueueObserver, EarlyContentObserver, ArrivalContentObserver, DepartureContentObserver,
                 ClassContentObserver, PhaseContentObserver, WorkObserver, BusyPeriodObserver, InterdepartureObserver,
                 AgeObserver, PeakAgeObserver, ArrivalsPerSlotObserver, ActiveSessionsObserver, ActiveKindsObserver,
                 SessionAgeObserver, BuildUpObserver, DelayPortionObserver>;

// Those of the further quantities that the catalogue has.
std::vector<FurtherObserver> further_observers(const SlottedQueue& queue, const Catalogue& catalogue);

// The usual observers, and those of the further quantities that the catalogue has. They watch the warm-up too.
class AllObservers : public Broadcast<AllObservers> {
 public:
  // The queue must outlive the observers.
  AllObservers(const SlottedQueue& queue, const Catalogue& catalogue, bool arrivals_end = false);

  [[nodiscard]] bool need_sizes_on_admission() const;
  void start_measuring();
  Tally tally(const RunEnd& end);

  template <class Call>
  void each(const Call& call) {
    call(usual_);
    for (FurtherObserver& observer : further_) std::visit(call, observer);
  }

 private:
  const SlottedQueue& queue_;
  bool arrivals_end_;
  UsualObservers usual_;
  std::vector<FurtherObserver> further_;
};

}  // namespace slotq::sim
