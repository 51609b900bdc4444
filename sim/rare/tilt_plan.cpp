#include "sim/rare/tilt_plan.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {
namespace {

constexpr double step = 1e-5;  // of a difference quotient

// The Kullback-Leibler divergence of a slot's tilted arrivals from the true ones.
double arrival_divergence(const SlottedArrivals& arrivals, const ByClass& z) {
  const auto growth = [&](double t) { return std::log(arrival_pgf(arrivals, {std::pow(z[0], t), std::pow(z[1], t)})); };
  return (growth(1) - growth(1 - step)) / step - growth(1);
}

}  // namespace

std::int64_t most_overtakers(const SlottedQueue& queue) {
  if (arrival_rate(queue.arrivals, high_class) == 0 || arrival_rate(queue.arrivals, low_class) == 0) return 0;
  if (const auto* reservation = std::get_if<Reservation>(&queue.discipline)) return reservation->count;
  return std::holds_alternative<Priority>(queue.discipline) ? never : 0;
}

TiltPlan::TiltPlan(const Model& model, bool high_only, double depth)
    : queue_(*model.slotted()),
      high_only_(high_only),
      overtaking_(!high_only && most_overtakers(queue_) > 0),
      theta_(work_exponent(queue_, high_only, depth)) {
  add({theta_, theta_, theta_});
  const double spread = arrival_divergence(queue_.arrivals, packet_factors(queue_, theta_, high_only));
  cohort_slots_ = static_cast<std::int64_t>(std::clamp(0.5 / spread, 1.0, 1e12));

  // A further strategy only lowers the variance, so one that cannot be had is left out.
  try {
    if (overtaking_) add_for_overtaking(depth);
    if (model.capacity()) add_for_capacity(static_cast<double>(*model.capacity()), depth);
    if (queue_.policy) add_for_policy(*queue_.policy, depth);
  } catch (const NoTilt&) {
    return;
  }
}

void TiltPlan::add_for_overtaking(double depth) {
  if (most_overtakers(queue_) > few_places) {
    if (const double theta = overtaken_exponent(queue_, theta_); theta < 0.95 * theta_) add({theta, theta, theta});
    return;
  }
  // A few places fill up in any case. A high packet waits longest if it comes soon after its place was reserved.
  const double drain = line_drain(queue_.line, theta_).rate;
  const double overtaker_tilt = largest_where(0, steepest_tilt, [&](double x) {
    return std::log(arrival_pgf(queue_.arrivals, {1, std::exp(x)})) < drain &&
           std::isfinite(arrival_pgf(queue_.arrivals, {1, std::exp(x * (1 + 1 / depth))}));
  });
  for (const double factor : {1.0, std::exp(overtaker_tilt)}) add({theta_, theta_, theta_, 1, 1, factor});
}

// A full queue makes a longer delay only by slower service, which in a short one includes the service in progress.
void TiltPlan::add_for_capacity(double capacity, double depth) {
  for (const double cost : {depth / 8, depth / 3, depth}) {
    const double theta = largest_where(0, steepest_tilt, [&](double x) { return capacity * service_cost(x) < cost; });
    if (theta < 1.1 * theta_ || service_cost(theta) < 1e-3) continue;
    add({theta_, theta, theta});
    if (service_cost(theta) > 0.5) add({.climbing = 0, .waiting = theta, .released = theta, .serving = theta});
  }
}

// A packet that finds the server off waits long if many came just before it, and few come after it.
void TiltPlan::add_for_policy(const Policy& policy, double depth) {
  if (policy.n == 1 || policy.t == 0) return;
  const auto log_pgf = [&](double z) { return std::log(arrival_pgf(queue_.arrivals, {z, z})); };
  const auto rate_at = [&](double z) { return (log_pgf(z) - log_pgf(z * std::exp(-step))) / step; };
  const auto slot_cost = [&](double z) { return arrival_divergence(queue_.arrivals, {z, z}); };
  const auto factor = [&](double theta) { return packet_factors(queue_, theta, false)[high_only_ ? 1 : 0]; };
  add({theta_, theta_, theta_, factor(theta_), 1});
  if (!policy.n) return;
  const auto packets = static_cast<double>(*policy.n - 1);
  // The batch that passes the threshold is already part of the climb.
  if (const double batch = rate_at(factor(theta_));
      batch > 1 && batch < 1e6 && !std::holds_alternative<SessionArrivals>(queue_.arrivals)) {
    near_threshold_from_ = *policy.n - 1 - static_cast<std::int64_t>(2 * batch);
    add({.climbing = theta_, .waiting = theta_, .released = theta_, .near_threshold = factor(theta_)});
  }
  const double timer = policy.t ? static_cast<double>(*policy.t) : INFINITY;

  // The threshold ends the wait. Each slot of it counts as much as a slot of service does.
  for (const double cost : {depth / 8, depth / 3, depth}) {
    const double held = std::exp(-largest_where(0, steepest_tilt, [&](double slowing) {
      const double slots = packets / rate_at(std::exp(-slowing));
      return slots < timer && slots * slot_cost(std::exp(-slowing)) < cost;
    }));
    const double theta = largest_where(0, steepest_tilt, [&](double x) {
      return line_drain(queue_.line, x).rate < -log_pgf(held) && std::isfinite(factor(x * (1 + 1 / depth)));
    });
    if (packets * std::pow(std::log(held), 2) > 1)
      add({theta_, theta_, theta, std::min(held * factor(theta), factor(theta_)), held});
    if (packets / rate_at(held) > 0.99 * timer) break;
  }
  if (!policy.t) return;

  // The timer ends it, with just too few present. The factors before and after the packet balance where moving it by
  // a slot gains nothing.
  const auto held_at = [&](double theta) {
    const double drain = line_drain(queue_.line, theta).rate;
    return largest_where(0, 1, [&](double z) { return log_pgf(z * factor(theta)) - log_pgf(z) < drain; });
  };
  double last = theta_;
  for (const double cost : {depth / 4, depth / 2, 0.7 * depth, 0.85 * depth, depth}) {
    const double theta = largest_where(theta_, steepest_tilt, [&](double x) {
      const double held = held_at(x);
      if (held < 1e-6) return false;
      const double filling = held * factor(x);
      const double before =
          std::clamp((packets - timer * rate_at(held)) / (rate_at(filling) - rate_at(held)), 0.0, timer);
      return before * slot_cost(filling) + (timer - before) * slot_cost(held) +
                 (1 + before * rate_at(filling)) * service_cost(x) <
             cost;
    });
    if (theta > 1.02 * last) add({theta_, theta_, last = theta, held_at(theta) * factor(theta), held_at(theta)});
  }
}

// The divergence from the true laws of one packet's service and of the line meanwhile.
double TiltPlan::service_cost(double theta) const {
  const auto growth = [&](double x) {
    const ByClass z = packet_factors(queue_, x, high_only_);
    return std::log(std::max(z[0], z[1]));
  };
  const auto drain = [&](double x) { return line_drain(queue_.line, x).rate; };
  const double slots = (growth(theta) - growth(theta * (1 - step))) / (drain(theta) - drain(theta * (1 - step)));
  return slots >= 0 && theta < steepest_tilt / 2 ? drain(theta) * slots - growth(theta) : INFINITY;
}

void TiltPlan::add(const Strategy& strategy) {
  if (strategies() == PathInputs::most_tilts) return;
  // Next to the radius of a pgf, one batch could fill the memory.
  if (const double beyond = std::pow(strategy.near_threshold.value_or(strategy.filling), 1.002);
      !std::isfinite(arrival_pgf(queue_.arrivals, {high_only_ ? 1 : beyond, beyond})))
    return;
  const auto high_factor = [&](double theta) {
    return overtaking_ ? strategy.overtakers.value_or(packet_factors(queue_, std::min(theta, theta_), true)[1]) : 1;
  };
  const double waiting = high_factor(strategy.waiting);
  const double released = high_factor(strategy.released);
  // The slot in which the server goes on also draws the first service.
  const auto filling = [&](double factor) {
    return Tilt{arrivals({high_only_ ? strategy.held : factor, factor}), server(strategy.climbing, false)};
  };
  Tilt near_threshold = filling(strategy.near_threshold.value_or(strategy.filling));
  if (strategy.near_threshold) {
    // So few of the slots that the wait for that batch keeps about its true length.
    near_threshold.otherwise = arrivals({1, 1});
    near_threshold.share = std::min(0.25, arrival_rate(queue_.arrivals) / 2);
  }
  const std::array<Tilt, stages> by_stage{{
      filling(strategy.filling),
      near_threshold,
      {arrivals(packet_factors(queue_, strategy.climbing, high_only_)),
       server(strategy.serving.value_or(strategy.climbing))},
      {arrivals({strategy.held, strategy.held}), server(strategy.released, false)},
      {arrivals({strategy.held, strategy.held * released}), server(strategy.released, false)},
      {nullptr, server(strategy.released)},
      {arrivals({1, released}), server(strategy.released)},
      {nullptr, server(strategy.waiting)},
      {arrivals({1, waiting}), server(strategy.waiting)},
  }};
  for (std::size_t stage = 0; stage < stages; ++stage) tilts_[stage].push_back(by_stage[stage]);
}

const TiltedArrivals* TiltPlan::arrivals(const ByClass& z) {
  return &arrivals_.try_emplace(z, queue_.arrivals, z).first->second;
}

const TiltedServer* TiltPlan::server(double theta, bool is_on) {
  return &servers_.try_emplace({theta, is_on}, queue_, theta, is_on ? theta : 0).first->second;
}

}  // namespace slotq::sim
