#pragma once

#include <optional>

#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Work conservation: the service that is given equals the service that is offered.
class WorkBalanceObserver : public StationEvents {
 public:
  // The models in which all the offered work is done, once.
  static const Coverage& coverage() {
    static const Coverage known(
        "The balance of work",
        {{independent_slots,      two_classes,       session_arrivals,    fifo_discipline,   priority_discipline,
          reservation_discipline, service_by_class,  bernoulli_line,      markov_line,       threshold_policy,
          lifo_discipline,        random_discipline, smallest_discipline, preemptive_resume, modulated_arrivals,
          dbmap_arrivals,         renewal_arrivals,  named_classes,       several_servers,   work_line,
          server_vacations,       setup_times,       queues_in_a_row}});
    return known;
  }

  explicit WorkBalanceObserver(const SlottedQueue& queue) {
    if (coverage().covers(features_of(queue))) offered_rate_ = offered_work(queue);
  }

  void on_service(std::int64_t units) { counted_ += units; }

  // For an engine that sees no single slots: it gives the mean service, or nothing if it cannot tell.
  void set_service(std::optional<double> units) {
    given_ = units.value_or(0);
    if (!units) offered_rate_.reset();
  }

  void report(Tally& tally) const {
    if (!offered_rate_) return;
    const double done = given_ + static_cast<double>(counted_);
    tally.ratios["balance.work"] = {done - *offered_rate_ * tally.length, tally.length, Ratio::Kind::balance};
  }

 private:
  std::optional<double> offered_rate_;
  std::int64_t counted_ = 0;
  double given_ = 0;
};

}  // namespace slotq::sim
