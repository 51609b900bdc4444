#pragma once

#include <array>
#include <string>
#include <vector>

#include "sim/continuous/event_laws.hpp"
#include "sim/engine.hpp"

namespace slotq::sim {

// What the input laws of a continuous-time model say about the length of run that it needs and can afford.
class EventScales {
 public:
  EventScales(const Model& model, const EventLaws& laws);

  // Work is counted in customers of an M/M/1 queue.
  [[nodiscard]] double work_rate() const { return work_rate_; }  // a unit of time
  [[nodiscard]] double service_work() const { return service_work_; }
  [[nodiscard]] EngineTraits traits() const;
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const;

 private:
  struct MapPhase {
    double entries;   // a unit of time
    double arrivals;  // its share of them
  };

  void add_map(const MarkovArrivals& map);
  void add_service(const SemiMarkovService& service, const EventLaws& laws);

  bool bounded_;
  double services_ = 0;  // a unit of time, at most
  double event_rate_ = 0;
  double work_rate_ = 0;
  double service_work_ = 0;
  double memory_ = 0;
  std::array<double, 7> service_moments_{};  // by order, in units of the mean
  std::vector<MapPhase> map_phases_;
};

}  // namespace slotq::sim
