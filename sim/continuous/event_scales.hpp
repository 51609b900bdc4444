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

  // The simulation's work is counted in units of what one customer of an M/M/1 queue costs.
  [[nodiscard]] double work_rate() const { return work_rate_; }  // per unit of time
  // The work of a restart with this many present.
  [[nodiscard]] double work_of_start(std::int64_t content) const {
    return static_cast<double>(content) * (1 + service_work_) + 2;
  }
  [[nodiscard]] EngineTraits traits() const;
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const;

 private:
  struct MapPhase {
    double entries;   // per unit of time
    double arrivals;  // its share of all arrivals
  };

  void add_map(const MarkovArrivals& map);
  void add_service(const SemiMarkovService& service, const EventLaws& laws);

  void add_sessions(const TokenGate& gate, double offered);
  [[nodiscard]] std::string caveat_of_sessions(const MetricEstimate& metric, double length) const;

  bool bounded_;
  std::vector<std::size_t> of_open_stability_;
  std::optional<Distribution> requests_;
  double sessions_ = 0;  // per unit of time, at most
  double services_ = 0;  // per unit of time, at most
  double event_rate_ = 0;
  double work_rate_ = 0;
  double service_work_ = 0;
  double memory_ = 0;
  std::array<double, 7> service_moments_{};  // by order, in units of the mean
  std::vector<MapPhase> map_phases_;
};

}  // namespace slotq::sim
