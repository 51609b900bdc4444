#include "sim/rare/tilt_plan.hpp"

#include <algorithm>
#include <cmath>

#include "sim/rare/bisection.hpp"

namespace slotq::sim {
namespace {

// The constants in this file steer only the variance: the estimates are unbiased whatever their values. The cost of a
// strategy is its Kullback-Leibler divergence from the true laws, so it aims at probabilities near exp(-cost).

constexpr double step = 1e-5;  // of a difference quotient; the growth rates have about twice as many digits

// The divergence that the tilted arrivals of one cohort may add up to. The variance of its log-weights is then about 1.
constexpr double cohort_divergence = 0.5;
constexpr double most_cohort_slots = 1e12;  // keeps the count finite when the tilt is next to none

// A strategy whose theta is too near that of an earlier one would only take paths from it. These are the least
// ratios that count as different; the weights depend most sharply on theta during a long timer.
constexpr double distinct_overtaken_ratio = 0.95;
constexpr double distinct_capacity_ratio = 1.1;
constexpr double distinct_timer_ratio = 1.02;

// Costs for a shallow, a middle and the deepest part of the tail.
std::array<double, 3> costs_across_tail(double depth) { return {depth / 8, depth / 3, depth}; }

// The same under a timer. The delays crowd towards its end, so the deep part gets more strategies.
std::array<double, 5> costs_under_timer(double depth) {
  return {depth / 4, depth / 2, 0.7 * depth, 0.85 * depth, depth};
}

// A slightly steeper tilt. If a pgf is finite there too, one tilted draw is not much rarer than exp(-depth).
double with_margin(double theta, double depth) { return theta * (1 + 1 / depth); }

// The Kullback-Leibler divergence of a slot's tilted arrivals from the true ones.
double arrival_divergence(const SlottedArrivals& arrivals, const ByClass& z) {
  const auto growth = [&](double t) { return arrival_growth(arrivals, {std::pow(z[0], t), std::pow(z[1], t)}); };
  return (growth(1) - growth(1 - step)) / step - growth(1);
}

}  // namespace

std::int64_t most_overtakers(const SlottedQueue& queue) {
  if (arrival_rate(queue.arrivals, high_class) == 0 || arrival_rate(queue.arrivals, low_class) == 0) return 0;
  if (const auto* reservation = std::get_if<Reservation>(&queue.discipline)) return reservation->count;
  return std::holds_alternative<Priority>(queue.discipline) ? never : 0;
}

TiltPlan::TiltPlan(const SlottedQueue& queue, const Target& target)
    : queue_(queue),
      high_only_(target.high_only),
      overtaking_(!high_only_ && most_overtakers(queue_) > 0),
      theta_(target.theta),
      lower_rungs_(target.has_ladder ? Ladder::rungs : 0) {
  add({theta_, theta_, theta_});
  const double spread = arrival_divergence(queue_.arrivals, packet_factors(queue_, theta_, high_only_));
  cohort_slots_ = static_cast<std::int64_t>(std::clamp(cohort_divergence / spread, 1.0, most_cohort_slots));

  // A further strategy only lowers the variance, so one that cannot be had is left out.
  try {
    if (target.has_ladder) add_for_ladder();
    if (target.has_rare_chain_states) add_for_cell_scale(target.depth);
    if (overtaking_) add_for_overtaking(target.depth);
    if (queue_.admission.capacity) add_for_capacity(*queue_.admission.capacity, target.depth);
    if (queue_.policy) add_for_policy(*queue_.policy, target.depth);
  } catch (const NoTilt&) {
    return;
  }
}

// The ladder raises the tilt gradually, which suits a slow rise of the queue. If services are short or nearly constant,
// the likeliest rise is sudden. These strategies cover that case by starting on a higher rung.
void TiltPlan::add_for_ladder() {
  constexpr std::size_t rungs_apart = Ladder::rungs / 4;  // each further strategy takes paths from the others
  for (std::size_t rung = rungs_apart; rung <= Ladder::rungs; rung += rungs_apart)
    add({.climbing = theta_, .waiting = theta_, .released = theta_, .lowest_rung = rung});
}

// The main tilt suits the burst scale, which is the part of the tail after the knee. It would miss the far steeper part
// before the knee, and the error bars would not show that.
void TiltPlan::add_for_cell_scale(double depth) {
  constexpr int most_strategies = 3;  // each has half the theta of the last, for busier states of the chains
  double theta = cell_scale_exponent(queue_, theta_, depth).value_or(0);
  for (int i = 0; i < most_strategies && theta > clearly_steeper * theta_; ++i) {
    add({.climbing = theta, .waiting = theta, .released = theta_, .moves = Moves::untilted});
    has_steep_strategies_ = true;
    theta /= 2;
  }
}

void TiltPlan::add_for_overtaking(double depth) {
  if (most_overtakers(queue_) > few_places) {
    if (const double theta = overtaken_exponent(queue_, theta_); theta < distinct_overtaken_ratio * theta_)
      add({theta, theta, theta});
    return;
  }
  // With few reserved places, all of them are filled during a long wait even without a tilt. A high packet waits
  // longest if it arrives soon after its place was reserved.
  const double drain = drain_of(queue_, theta_).rate;
  const double overtaker_tilt = largest_where(0, steepest_tilt, [&](double x) {
    return arrival_growth(queue_.arrivals, {1, std::exp(x)}) < drain &&
           std::isfinite(arrival_growth(queue_.arrivals, {1, std::exp(with_margin(x, depth))}));
  });
  for (const double factor : {1.0, std::exp(overtaker_tilt)})
    add({.climbing = theta_, .waiting = theta_, .released = theta_, .overtakers = factor});
}

// Once the queue is full, only slower service can make a delay longer. With a small capacity, the service that is in
// progress when the packet arrives is a large part of the delay, so a further strategy tilts that one too.
// Several servers need none, since they draw nothing ahead.
void TiltPlan::add_for_capacity(std::int64_t capacity, double depth) {
  constexpr double least_service_cost = 1e-3;  // below it the service is all but constant, and a tilt changes nothing
  constexpr double large_service_cost = 0.5;   // above it a single service matters to the weight
  const std::int64_t servers = queue_.servers.count;
  if (servers > 1 && capacity <= servers) return;                     // nobody waits
  const auto services = static_cast<double>(capacity - servers + 1);  // that a packet can wait for
  for (const double cost : costs_across_tail(depth)) {
    const double theta = largest_where(0, steepest_tilt, [&](double x) { return services * service_cost(x) < cost; });
    if (theta < distinct_capacity_ratio * theta_ || service_cost(theta) < least_service_cost) continue;
    add({theta_, theta, theta});
    if (servers == 1 && service_cost(theta) > large_service_cost)
      add({.climbing = 0, .waiting = theta, .released = theta, .serving = theta});
  }
}

// A packet that finds the server off waits long if many came just before it, and few come after it.
void TiltPlan::add_for_policy(const Policy& policy, double depth) {
  if (policy.n == 1 || policy.t == 0) return;
  const auto log_pgf = [&](double z) { return arrival_growth(queue_.arrivals, {z, z}); };
  const auto rate_at = [&](double z) { return (log_pgf(z) - log_pgf(z * std::exp(-step))) / step; };
  const auto slot_cost = [&](double z) { return arrival_divergence(queue_.arrivals, {z, z}); };
  const auto factor = [&](double theta) { return packet_factors(queue_, theta, false)[high_only_ ? 1 : 0]; };
  add({.climbing = theta_, .waiting = theta_, .released = theta_, .filling = factor(theta_)});
  if (!policy.n) return;
  const auto packets = static_cast<double>(*policy.n - 1);
  constexpr double largest_mean_batch = 1e6;    // a larger tilted batch would take too much memory
  constexpr double batches_near_threshold = 2;  // the stage begins this many mean batches below the threshold
  // The batch that passes the threshold is already part of the climb.
  if (const double batch = rate_at(factor(theta_));
      batch > 1 && batch < largest_mean_batch && queue_.sessions() == nullptr) {
    near_threshold_from_ = *policy.n - 1 - static_cast<std::int64_t>(batches_near_threshold * batch);
    add({.climbing = theta_, .waiting = theta_, .released = theta_, .near_threshold = factor(theta_)});
  }
  const double timer = policy.t ? static_cast<double>(*policy.t) : INFINITY;

  // In these strategies the threshold N ends the wait, and slow arrivals make it long. The service is tilted so far
  // that one more slot of service is as unlikely as one more slot of that wait.
  constexpr double least_slowing = 1;          // about twice the divergence; less needs no strategy of its own
  constexpr double nearly_whole_timer = 0.99;  // from this share on, the timer keeps the wait from growing
  for (const double cost : costs_across_tail(depth)) {
    const double held = std::exp(-largest_where(0, steepest_tilt, [&](double slowing) {
      const double slots = packets / rate_at(std::exp(-slowing));
      return slots < timer && slots * slot_cost(std::exp(-slowing)) < cost;
    }));
    const double theta = largest_where(0, steepest_tilt, [&](double x) {
      return drain_of(queue_, x).rate < -log_pgf(held) && std::isfinite(factor(with_margin(x, depth)));
    });
    if (packets * std::pow(std::log(held), 2) > least_slowing)
      add({.climbing = theta_,
           .waiting = theta_,
           .released = theta,
           .filling = std::min(held * factor(theta), factor(theta_)),
           .held = held});
    if (packets / rate_at(held) > nearly_whole_timer * timer) break;
  }
  if (!policy.t) return;

  // In these strategies the timer ends the wait, with just under N packets present. Arrivals are fast before the
  // followed packet, and slow after it. On the likeliest such path, moving that packet's arrival by a slot does not
  // change the probability. This condition determines the two factors.
  constexpr double least_held_factor = 1e-6;  // below it, as good as nothing arrives
  const auto held_at = [&](double theta) {
    const double drain = drain_of(queue_, theta).rate;
    return largest_where(0, 1, [&](double z) { return log_pgf(z * factor(theta)) - log_pgf(z) < drain; });
  };
  double last = theta_;
  for (const double cost : costs_under_timer(depth)) {
    const double theta = largest_where(theta_, steepest_tilt, [&](double x) {
      const double held = held_at(x);
      if (held < least_held_factor) return false;
      const double filling = held * factor(x);
      const double before =
          std::clamp((packets - timer * rate_at(held)) / (rate_at(filling) - rate_at(held)), 0.0, timer);
      return before * slot_cost(filling) + (timer - before) * slot_cost(held) +
                 (1 + before * rate_at(filling)) * service_cost(x) <
             cost;
    });
    if (theta > distinct_timer_ratio * last) {
      add({.climbing = theta_,
           .waiting = theta_,
           .released = theta,
           .filling = held_at(theta) * factor(theta),
           .held = held_at(theta)});
      last = theta;
    }
  }
}

// The divergence from the true laws of one packet's service and of the line meanwhile.
double TiltPlan::service_cost(double theta) const {
  const auto growth = [&](double x) {
    const ByClass z = packet_factors(queue_, x, high_only_);
    return std::log(std::max(z[0], z[1]));
  };
  const auto drain = [&](double x) { return drain_of(queue_, x).rate; };
  const double slots = (growth(theta) - growth(theta * (1 - step))) / (drain(theta) - drain(theta * (1 - step)));
  return slots >= 0 && theta < steepest_useful_tilt ? drain(theta) * slots - growth(theta) : INFINITY;
}

void TiltPlan::add(const Strategy& strategy) {
  if (strategies() == PathInputs::most_tilts) return;
  // Next to the radius of a pgf, one batch could fill the memory. So the pgf must be finite at this power too.
  constexpr double radius_margin = 1.002;
  if (const double beyond = std::pow(strategy.near_threshold.value_or(strategy.filling), radius_margin);
      !std::isfinite(arrival_growth(queue_.arrivals, {high_only_ ? 1 : beyond, beyond})))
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
    // Only a share of the slots are tilted, so that the wait for that batch keeps about its true length.
    constexpr double largest_share = 0.25;
    constexpr double arrivals_a_tilted_slot =
        2;  // a few packets bring a path through the stage, and one slot should be tilted
    near_threshold.otherwise = arrivals({1, 1});
    near_threshold.share = std::min(largest_share, arrival_rate(queue_.arrivals) / arrivals_a_tilted_slot);
  }
  const auto climbing = [&](double rung_share) {
    const double share = strategy.moves == Moves::tilted ? rung_share : 1;
    return Tilt{arrivals(packet_factors(queue_, share * strategy.climbing, high_only_), strategy.moves),
                server(share * strategy.serving.value_or(strategy.climbing), true, strategy.moves)};
  };
  std::vector<Tilt> by_rung;
  for (std::size_t rung = 0; rung < lower_rungs_.size(); ++rung)
    by_rung.push_back(climbing(static_cast<double>(std::max(rung, strategy.lowest_rung)) / Ladder::rungs));
  const std::array<Tilt, stages> by_stage{{
      filling(strategy.filling),
      near_threshold,
      climbing(1),
      {arrivals({strategy.held, strategy.held}), server(strategy.released, false)},
      {arrivals({strategy.held, strategy.held * released}), server(strategy.released, false)},
      {nullptr, server(strategy.released)},
      {arrivals({1, released}), server(strategy.released)},
      {nullptr, server(strategy.waiting, true, strategy.moves)},
      {arrivals({1, waiting}), server(strategy.waiting)},
  }};
  for (std::size_t stage = 0; stage < stages; ++stage) tilts_[stage].push_back(by_stage[stage]);
  for (std::size_t rung = 0; rung < by_rung.size(); ++rung) lower_rungs_[rung].push_back(by_rung[rung]);
}

const TiltedArrivals* TiltPlan::arrivals(const ByClass& z, Moves moves) {
  return &arrivals_.try_emplace({z, moves}, queue_.arrivals, z, moves).first->second;
}

const TiltedServer* TiltPlan::server(double theta, bool is_on, Moves moves) {
  return &servers_.try_emplace({theta, is_on, moves}, queue_, theta, is_on, moves).first->second;
}

}  // namespace slotq::sim
