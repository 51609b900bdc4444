#include "sim/continuous/event_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim/statistics/mixing.hpp"

namespace slotq::sim {
namespace {

constexpr double default_work = 6e7;  // a few seconds

// An average of values x is skewed if its spread, E[x^2] / E[x]^2, is large. It then needs many times that many values.
constexpr double large_spread = 100;
constexpr double values_per_spread = 400;
constexpr double advised_values_per_spread = 1000;

bool is_too_short(double spread, double values) {
  return !(spread < large_spread || values_per_spread * spread < values);
}

double decade_of(double x) { return std::pow(10.0, std::floor(std::log10(x))); }

}  // namespace

EventScales::EventScales(const Model& model, const EventLaws& laws)
    : bounded_(model.capacity().has_value()), of_open_stability_(model.of_open_stability) {
  const ContinuousQueue& queue = *model.continuous();
  const double offered = arrival_rate_bound(queue);
  services_ = std::min(offered, static_cast<double>(queue.usable_servers()) / laws.mean_service);
  add_map(queue.arrivals);
  add_service(queue.service, laws);
  if (queue.gate) add_sessions(*queue.gate, offered);
  // An overloaded buffer must first fill, by its drift or, near load 1, by diffusion.
  if (model.capacity() && offered * laws.mean_service / static_cast<double>(queue.usable_servers()) >= 1)
    memory_ = std::max(memory_, std::min(static_cast<double>(*model.capacity()) / std::max(offered - services_, 1e-300),
                                         std::pow(static_cast<double>(*model.capacity()), 2) / offered / 8));
  work_rate_ = event_rate_ * (queue.is_poisson() ? 1 : 1.5) + services_ * service_work_;
  // The heaps of several servers cost about a customer's work for every four of their levels.
  if (queue.servers > 1) work_rate_ += services_ * std::log2(2 + services_ * laws.mean_service) / 4;
}

void EventScales::add_sessions(const TokenGate& gate, double offered) {
  event_rate_ += offered;
  memory_ = std::max(memory_, 1 / gate.return_rate());
  requests_ = gate.requests;
  sessions_ = offered * gate.last_share();
  if (!requests_) return;
  // The session that a random moment falls in has had about E[N^2] / (2 E[N]) of its N waits.
  const double age = (requests_->factorial_moment(2) / requests_->mean() + 2) / 2 / gate.gamma;
  if (std::isfinite(age)) memory_ = std::max(memory_, age);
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
          .input_memory = memory_,
          .of_open_stability = of_open_stability_};
}

std::string EventScales::caveat_of_sessions(const MetricEstimate& metric, double length) const {
  constexpr double heaviest_harmless_exponent = 5;  // above it, the fourth moment of a zeta law is finite
  if (!requests_) return "";
  if (const std::optional<double> s = requests_->power_law_exponent(); s && *s <= heaviest_harmless_exponent)
    return fmt::format(
        "arrivals.requests has a power-law tail with s = {:g}, so the estimator may have an infinite variance. An "
        "error bar needs s above {:g}.",
        *s, heaviest_harmless_exponent);
  // A session's delay grows with its number of requests N, and its variance with N^2.
  const double second = requests_->factorial_moment(2) + requests_->mean();
  const bool needs_squares = metric.order() == 2 && metric.quantity().observed_for == Quantity::ObservedFor::session;
  const double spread =
      needs_squares ? requests_->factorial_moment(4) / (second * second) : second / std::pow(requests_->mean(), 2);
  if (!is_too_short(spread, sessions_ * length)) return "";
  return fmt::format(
      "the longest sessions are too rare for a run of this length, yet they carry much of the result. Raise "
      "--duration to {:.0e} or more.",
      advised_values_per_spread * spread / sessions_);
}

// A run must be long enough to meet the rare, long services that carry a metric. Without a capacity, a service of
// length x raises the queue in proportion to x for a time in proportion to x, so it adds about x^(order + 1) to the
// metric's total. With a capacity it adds x^order to a delay, and x to anything else.
std::string EventScales::caveat(const MetricEstimate& metric, double length) const {
  if (metric.quantity().is_transient()) return "";
  const double relative_error = metric.estimate != 0 ? metric.std_error / std::abs(metric.estimate) : INFINITY;
  // A phase of the MAP that the run hardly enters matters if its share of the arrivals exceeds the relative error.
  // Without a capacity, that share is magnified by the backlog that one stay in the phase leaves.
  constexpr double fewest_entries = 10;
  for (const MapPhase& phase : map_phases_)
    if (phase.entries * length < fewest_entries &&
        phase.arrivals * std::pow(1 + phase.arrivals / phase.entries * services_, bounded_ ? 0 : metric.order()) >
            relative_error)
      return fmt::format(
          "the MAP enters one of its phases too rarely for a run of this length, yet that phase moves the "
          "result. Raise --duration to {:.0e} or more.",
          10 * fewest_entries / phase.entries);
  if (std::string reason = caveat_of_sessions(metric, length); !reason.empty()) return reason;
  if (!metric.quantity().depends_on_service) return "";
  const bool is_delay = metric.quantity().unit == Quantity::Unit::time;
  const std::size_t power = !bounded_ ? metric.order() + 1 : is_delay ? std::max(1, metric.order()) : 1;
  const double spread = service_moments_[2 * power] / std::pow(service_moments_[power], 2);
  if (!is_too_short(spread, services_ * length)) return "";
  return fmt::format(
      "the longest services are too rare for a run of this length, yet they carry much of the result. Raise "
      "--duration to {:.0e} or more, or compare probabilities instead.",
      std::fmin(advised_values_per_spread * spread / services_, 1e300));
}

}  // namespace slotq::sim
