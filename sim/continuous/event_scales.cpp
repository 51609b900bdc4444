#include "sim/continuous/event_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim/statistics/mixing.hpp"

namespace slotq::sim {
namespace {

constexpr double default_work = 6e7;

double decade_of(double x) { return std::pow(10.0, std::floor(std::log10(x))); }

}  // namespace

EventScales::EventScales(const Model& model, const EventLaws& laws) : bounded_(model.capacity().has_value()) {
  const ContinuousQueue& queue = *model.continuous();
  const double offered = arrival_rate(queue);
  services_ = std::min(offered, 1 / laws.mean_service);
  add_map(queue.arrivals);
  add_service(queue.service, laws);
  if (queue.gate) {
    event_rate_ += offered;
    memory_ = std::max(memory_, 1 / queue.gate->return_rate());
  }
  if (model.capacity() && model.load >= 1)
    memory_ = std::max(memory_, std::min(static_cast<double>(*model.capacity()) / std::max(offered - services_, 1e-300),
                                         std::pow(static_cast<double>(*model.capacity()), 2) / offered / 8));
  work_rate_ = event_rate_ * (queue.is_poisson() ? 1 : 1.5) + services_ * service_work_;
}

void EventScales::add_map(const MarkovArrivals& map) {
  Matrix steps = map.generator();
  const std::vector<double> share = stationary_vector(steps);
  const double rate = map.rate();
  double fastest = 0;
  for (std::size_t i = 0; i < map.phases(); ++i) {
    steps[i][i] = 0;
    const double leave = std::accumulate(steps[i].begin(), steps[i].end(), 0.0);
    steps[i][i] = -leave;
    fastest = std::max(fastest, leave);
    event_rate_ -= share[i] * map.d0[i][i];
    if (leave > 0)
      map_phases_.push_back(
          {share[i] * leave, share[i] * std::accumulate(map.d1[i].begin(), map.d1[i].end(), 0.0) / rate});
  }
  if (fastest == 0) return;
  for (std::size_t i = 0; i < map.phases(); ++i)
    for (std::size_t j = 0; j < map.phases(); ++j) steps[i][j] = steps[i][j] / fastest + (i == j ? 1 : 0);
  memory_ = std::max(memory_, mixing_steps(steps) / fastest);
}

void EventScales::add_service(const SemiMarkovService& service, const EventLaws& laws) {
  const std::vector<double> share = stationary_vector(service.transitions);
  for (std::size_t i = 0; i < service.states(); ++i) {
    if (share[i] == 0) continue;
    service_work_ += share[i] * laws.service[i].cost() / 8;
    for (int order = 1; order < std::ssize(service_moments_); ++order)
      service_moments_[order] += share[i] * moment(service.times[i], order) / std::pow(laws.mean_service, order);
  }
  // The service that a random moment falls in has the mean E[S^2] / E[S].
  memory_ = std::max(memory_, service_moments_[2] * laws.mean_service);
  if (service.states() > 1) memory_ = std::max(memory_, mixing_steps(service.transitions) / services_);
}

EngineTraits EventScales::traits() const {
  const double length = default_work / work_rate_;
  return {.name = "event-driven",
          .slotted = false,
          .time_unit = decade_of(3 / std::max(event_rate_, work_rate_ / 4)),
          .default_length = std::round(length / decade_of(length)) * decade_of(length),
          .input_memory = memory_};
}

// A service of length x holds the queue near x for about x, so it adds about x^(order + 1) to a metric's total; with
// a capacity it adds x^order to a delay, and x to anything else. The run must be long enough to average that power.
std::string EventScales::caveat(const MetricEstimate& metric, double length) const {
  if (metric.quantity().is_transient()) return "";
  const double relative_error = metric.estimate != 0 ? metric.std_error / std::abs(metric.estimate) : INFINITY;
  for (const MapPhase& phase : map_phases_)
    if (phase.entries * length < 10 &&
        phase.arrivals * std::pow(1 + phase.arrivals / phase.entries * services_, bounded_ ? 0 : metric.order()) >
            relative_error)
      return fmt::format(
          "the MAP enters one of its phases too rarely for a run of this length, yet that phase moves the "
          "result. Raise --duration to {:.0e} or more.",
          100 / phase.entries);
  if (!metric.quantity().depends_on_service) return "";
  const bool is_delay = metric.quantity().unit == Quantity::Unit::time;
  const std::size_t power = !bounded_ ? metric.order() + 1 : is_delay ? std::max(1, metric.order()) : 1;
  const double spread = service_moments_[2 * power] / std::pow(service_moments_[power], 2);
  if (spread < 100 || 400 * spread < services_ * length) return "";
  return fmt::format(
      "the longest services are too rare for a run of this length, yet they carry much of the result. Raise "
      "--duration to {:.0e} or more, or compare probabilities instead.",
      std::fmin(1000 * spread / services_, 1e300));
}

}  // namespace slotq::sim
