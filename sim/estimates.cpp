#include "sim/estimates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>

#include "sim/engine.hpp"
#include "sim/plan.hpp"
#include "sim/pool.hpp"

namespace slotq::sim {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double fewest_memories = 200;  // in the measured length
constexpr double fewest_hits = 10;
constexpr double roughest = 0.2;

const char* budget_flag(const Plan& plan) { return plan.slotted ? "--slots" : "--duration"; }

// The effective number of replications less one, as they differ in length (Satterthwaite).
double degrees_of_freedom(const Denominators& n) {
  return n.count < 2 ? 0 : std::max(1.0, n.sum * n.sum / n.squares - 1);
}

// The delta method for a ratio of totals. For equal denominators the last factor is Bessel's R / (R - 1).
double ratio_error(double residual_squares, const Denominators& n) {
  if (n.count < 2) return not_a_number;
  return std::sqrt(std::max(0.0, residual_squares) / (1 - n.squares / (n.sum * n.sum))) / n.sum;
}

// `room` is the distance from the value to the nearest edge of its range.
Estimate with_error(double value, double std_error, double room, double dof, double trials) {
  Estimate e{.value = value, .std_error = std_error, .degrees_of_freedom = dof, .trials = trials};
  e.roughness = std_error > 0 && room > 0 ? std_error / room : 0;
  const double half_width = dof > 0 ? critical_t(dof, 0.05) * std_error : not_a_number;
  // Skewed estimators cover less than a t interval claims; the loss is of second order in the roughness.
  const double widened = half_width * (1 + 8 * std::pow(std::min(e.roughness, 0.5), 2));
  e.low = value - widened;
  e.high = value + widened;
  return e;
}

bool too_few_hits(double hits, const Denominators& n) { return hits < std::min(fewest_hits, n.count); }

// Replaces the interval of a probability by a one-sided bound, away from the nearer of 0 and 1.
void bound_one_side(Estimate& e, double events, bool near_one, double ceiling = 1) {
  e.few_events = events;
  const double rare = near_one ? 1 - e.value : e.value;
  const double bound =
      std::max(rare + (3 + 2 * std::sqrt(events)) / e.trials, e.std_error > 0 ? rare + 4 * e.std_error : 0);
  e.low = near_one ? std::max(0.0, 1 - bound) : 0;
  e.high = near_one ? 1 : std::min(ceiling, bound);
}

class Estimator {
 public:
  Estimator(const Pool& pool, const Plan& plan, const Engine& engine)
      : pool_(pool), plan_(plan), engine_(engine), deterministic_(engine.traits().deterministic) {
    memory_ = plan.pilot.memory;
    const auto content = pool.quantities.find("content");
    if (content != pool.quantities.end() && content->second.all.m2 > 0 && content->second.n.count >= 2) {
      const PooledQuantity& q = content->second;
      memory_ = std::max(memory_, pool.length * std::pow(ratio_error(q.s1_s1, q.n), 2) * q.all.weight / q.all.m2);
    }
    if (!plan.is_replay) steady_warning_ = steady_state_warning();
  }

  void add_ratio(const std::string& name, const PooledRatio& ratio, Estimates& out) const {
    if (ratio.n.sum == 0) return;
    const double value = ratio.x.sum / ratio.n.sum;
    const bool probability = ratio.kind == Ratio::Kind::probability;
    const bool near_one = probability && value > 0.5;
    const double room = ratio.kind == Ratio::Kind::balance ? 0 : near_one ? 1 - value : value;
    Estimate e = with_error(value, ratio_error(ratio.x.residual_squares, ratio.n), room, degrees_of_freedom(ratio.n),
                            trials(name, ratio.n));
    if (ratio.kind == Ratio::Kind::constant) e.trials = INFINITY;
    if (ratio.kind != Ratio::Kind::balance && std::isfinite(e.trials) &&
        (room == 0 || e.roughness > roughest || too_few_hits(ratio.x.hits, ratio.n))) {
      const double events = room == 0         ? 0
                            : e.roughness > 0 ? std::min(ratio.x.hits, std::pow(e.roughness, -2))
                                              : ratio.x.hits;
      bound_one_side(e, events, near_one, probability ? 1 : INFINITY);
      e.warning = fmt::format(
          "too few independent events (about {:.0f}) for an error bar, so the interval is a one-sided "
          "bound. Raise {}.",
          events, budget_flag(plan_));
    }
    distrust(e, {.order = name == "balance.little" ? 1 : 0, .quantity = name}, ratio.n);
    if (name.starts_with("balance.")) {
      out.balances[name.substr(name.find('.') + 1)] = e;
    } else {
      out.metrics[name] = e;
    }
  }

  void add_quantity(const std::string& name, const PooledQuantity& q, Estimates& out) const {
    if (q.n.sum == 0) return out.unseen.push_back(name);
    const double dof = degrees_of_freedom(q.n);
    const double variance = q.all.m2 / q.all.weight;
    const double room = std::min({q.all.mean - q.all.least, q.all.most - q.all.mean, std::sqrt(variance)});
    const double variance_residuals = q.s2_s2 - 2 * variance * q.n_s2 + variance * variance * q.n.squares;
    const double mean_error = ratio_error(q.s1_s1, q.n);
    Estimate mean = with_error(q.all.mean, mean_error, room, dof, trials(name, q.n));
    // Centring on the estimated mean costs mean_error^2, with as much noise. That term is all there is when the
    // first-order one vanishes, as for two equally likely values.
    const double variance_error = std::hypot(ratio_error(variance_residuals, q.n), 3 * mean_error * mean_error);
    Estimate spread = with_error(variance, variance_error, variance, dof, mean.trials);
    for (Estimate* e : {&mean, &spread}) {
      // A quantity that was always the same may still differ once in a third of the trials.
      if (q.all.least == q.all.most) {
        e->low = std::max(0.0, e->value - 3 / e->trials);
        e->high = e->value + 3 / e->trials;
      }
      if (e->roughness > roughest)
        e->warning = fmt::format("it rests on too few independent events (about {:.0f}). Raise {}.",
                                 std::pow(e->roughness, -2), budget_flag(plan_));
      distrust(*e, {.order = e == &mean ? 1 : 2, .quantity = name}, q.n);
    }
    out.metrics[name + ".mean"] = mean;
    out.metrics[name + ".variance"] = spread;
    out.distributions[name] = distribution(name, q);
  }

 private:
  // A transient comes from independent runs from the start, so the queue's memory does not concern it.
  static bool is_transient(const std::string& name) { return name.starts_with("content@"); }

  [[nodiscard]] double trials(const std::string& name, const Denominators& n) const {
    if (deterministic_) return INFINITY;
    return is_transient(name) ? n.sum : std::min(n.sum, pool_.length / (2 * memory_));
  }

  [[nodiscard]] std::string steady_state_warning() const {
    const char* unit = plan_.slotted ? "slots" : "time units";
    const double needed = 10 * fewest_memories * memory_;
    if (!plan_.pilot.settled && (plan_.warmup_is_automatic || plan_.warmup < 4 * memory_))
      return fmt::format(
          "the queue had not settled by the end of the pilot run: it remembers its state for at least {:.2g} {}. "
          "Give --warmup {:.0e} {} {:.0e} or more, or lower the load.",
          memory_, unit, 30 * memory_, budget_flag(plan_), needed);
    if (pool_.length < fewest_memories * memory_)
      return fmt::format(
          "the run is too short for this load: the queue remembers its state for about {:.2g} {}, and {:.2g} "
          "were measured. Raise {} to {:.0e} or more.",
          memory_, unit, pool_.length, budget_flag(plan_), needed);
    // Each replication's start is worth about memory * exp(-warmup / memory) of wrong content.
    const double bias =
        static_cast<double>(pool_.replications) * memory_ * std::exp(-plan_.warmup / memory_) / pool_.length;
    if (bias > 0.5 * std::sqrt(memory_ / pool_.length))
      return fmt::format(
          "a warm-up of {:.2g} {} is too short, since the queue remembers its state for about {:.2g}. Give --warmup "
          "{:.0e}.",
          plan_.warmup, unit, memory_, 15 * memory_);
    return "";
  }

  void distrust(Estimate& e, MetricOrder metric, const Denominators& n) const {
    metric.estimate = e.value;
    metric.std_error = e.few_events ? e.high - e.low : e.std_error;
    std::string reason = engine_.caveat(metric, pool_.length);
    if (reason.empty() && !is_transient(metric.quantity)) reason = steady_warning_;
    if (reason.empty() && n.count < std::clamp(static_cast<double>(pool_.replications), 2.0, fewest_hits))
      reason = fmt::format("only {:.0f} replication(s) saw it, too few for an error bar. Raise {}.", n.count,
                           pool_.replications < 2 ? "--replications" : budget_flag(plan_));
    if (reason.empty()) return;
    e.warning = reason;
    e.unreliable_run = true;
  }

  [[nodiscard]] DistributionEstimate distribution(const std::string& name, const PooledQuantity& q) const {
    DistributionEstimate d;
    d.grid = q.all.grid;
    d.truncated = q.all.beyond > 0;
    d.mean = q.all.mean;
    d.degrees_of_freedom = degrees_of_freedom(q.n);
    d.trials = trials(name, q.n);
    double largest_error = 0;
    for (std::size_t i = 0; i < q.tail.size(); ++i) {
      const Numerators& past = q.tail[i];
      if (d.grid.empty()) d.pmf.push_back(q.all.bins[i] / q.all.weight);
      d.tail.push_back(std::min(1.0, past.sum / q.n.sum));
      d.tail_std_error.push_back(too_few_hits(past.hits, q.n) ? not_a_number : ratio_error(past.residual_squares, q.n));
      d.tail_hits.push_back(past.hits);
      largest_error = std::max(largest_error, d.tail_std_error.back());
    }
    if (!d.grid.empty()) d.grid.resize(d.tail.size());
    Estimate typical{.value = 0.5, .std_error = largest_error};
    distrust(typical, {.order = 0, .quantity = name}, q.n);
    d.warning = typical.warning;
    return d;
  }

  const Pool& pool_;
  const Plan& plan_;
  const Engine& engine_;
  bool deterministic_;
  double memory_;
  std::string steady_warning_;
};

}  // namespace

double critical_t(double degrees_of_freedom, double alpha) {
  // A distribution asks for the same value at each of its points.
  thread_local std::array<double, 3> last{};
  if (last[0] != degrees_of_freedom || last[1] != alpha) {
    const boost::math::students_t student(degrees_of_freedom);
    last = {degrees_of_freedom, alpha, boost::math::quantile(boost::math::complement(student, alpha / 2))};
  }
  return last[2];
}

Estimate DistributionEstimate::tail_point(std::size_t i) const {
  const bool listed = i < tail.size();
  const double value = listed ? tail[i] : 0;
  const double room = std::min(value, 1 - value);
  // With heavy-tailed input a stay above a level lasts in proportion to that level.
  const double level = grid.empty() ? static_cast<double>(i) : grid[std::min(i, grid.size() - 1)];
  const double chances = trials / (1 + level / std::max(mean, grid.empty() ? 1.0 : grid.front()));
  Estimate e = with_error(value, listed ? tail_std_error[i] : not_a_number, room, degrees_of_freedom, chances);
  const bool is_far = far && listed && i >= far->first;
  const bool at_edge = room < 1e-15 && !is_far;
  if (at_edge || std::isnan(e.std_error) || e.roughness > roughest) {
    const double hits = listed && !at_edge ? tail_hits[i] : 0;
    bound_one_side(e, e.roughness > 0 ? std::min(hits, std::pow(e.roughness, -2)) : hits, value > 0.5);
  }
  // Weights that degenerate further on are heavy-tailed here too, and then tend to fall short without showing it.
  e.warning = far && is_far ? far->warning : warning;
  e.unreliable_run = !e.warning.empty();
  return e;
}

Estimates estimate(const Pool& pool, const Plan& plan, const Engine& engine) {
  // The one replay of a trace with nothing random stands for any other.
  if (plan.is_replay && pool.replications == 1 && engine.traits().deterministic) {
    Estimates certain = estimate(Pool(pool) += pool, plan, engine);
    for (auto& [name, e] : certain.metrics)
      e = {.value = e.value, .low = e.value, .high = e.value, .degrees_of_freedom = 1, .trials = INFINITY};
    for (auto& [name, d] : certain.distributions) d.tail_std_error.assign(d.tail.size(), 0);
    return certain;
  }
  const Estimator estimator(pool, plan, engine);
  Estimates estimates;
  for (const auto& [name, quantity] : pool.quantities) estimator.add_quantity(name, quantity, estimates);
  for (const auto& [name, ratio] : pool.ratios) estimator.add_ratio(name, ratio, estimates);
  return estimates;
}

}  // namespace slotq::sim
