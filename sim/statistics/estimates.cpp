#include "sim/statistics/estimates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "sim/engine.hpp"
#include "sim/planning/plan.hpp"
#include "sim/statistics/censoring.hpp"
#include "sim/statistics/pool.hpp"
#include "sim/statistics/run_checks.hpp"

namespace slotq::sim {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
// With fewer replications that saw an event, or fewer than 1 / 0.2^2 = 25 independent events, the normal
// approximation is too poor for an error bar.
constexpr double fewest_hits = 10;
constexpr double roughest = 0.2;
// Rule of three: an event not seen in n trials has a probability below 3 / n, at 95%.
constexpr double rule_of_three = 3;

// The amount of data behind an error bar.
struct Evidence {
  double degrees_of_freedom;
  double trials;
  double memories;  // the measured length divided by the autocorrelation time
  bool is_variance = false;
};

// `room` is the distance from the value to the nearest edge of its range.
Estimate with_error(double value, double std_error, double room, const Evidence& evidence) {
  const double dof = evidence.degrees_of_freedom;
  Estimate e{.value = value, .std_error = std_error, .degrees_of_freedom = dof, .trials = evidence.trials};
  e.roughness = std_error > 0 && room > 0 ? std_error / room : 0;
  const double skewness = expected_skewness(e.roughness, evidence.memories, evidence.is_variance);
  const double half_width = dof > 0 ? interval_half_width(dof, skewness) * std_error : not_a_number;
  e.low = value - half_width;
  e.high = value + half_width;
  return e;
}

bool too_few_hits(double hits, const Denominators& n) { return hits < std::min(fewest_hits, n.count); }

// Replaces the interval of a probability by a one-sided bound, away from the nearer of 0 and 1.
void bound_one_side(Estimate& e, double events, bool near_one, double ceiling = 1) {
  e.few_events = events;
  const double rare = near_one ? 1 - e.value : e.value;
  const double bound =
      std::max(rare + (rule_of_three + 2 * std::sqrt(events)) / e.trials, e.std_error > 0 ? rare + 4 * e.std_error : 0);
  e.low = near_one ? std::max(0.0, 1 - bound) : 0;
  e.high = near_one ? 1 : std::min(ceiling, bound);
}

// In light traffic, the packets of one busy period are not independent trials, so the number of busy periods is what
// counts. This estimates it from the relative error of the mean content. It is infinity unless the queue is mostly
// empty, because the autocorrelation time then gives the number of trials.
double lone_busy_periods(const Pool& pool) {
  const std::vector<const PooledQuantity*> contents = pool.contents();
  if (contents.empty()) return INFINITY;
  const PooledQuantity& content = *contents.front();
  const bool mostly_empty = !content.all.bins.empty() && content.all.bins.front() > content.all.weight / 2;
  return mostly_empty && content.mean_error() > 0 ? std::pow(content.all.mean / content.mean_error(), 2) : INFINITY;
}

// Replications that the first release stored have no sums of weights; the others then stand for them.
WeightSpread spread_of(const WeightSums& measured, double total) {
  if (!(measured.squares > 0)) return {};
  return {.effective_samples = measured.sum / measured.squares * total, .largest_share = measured.largest / total};
}

// Little's law is exact on every sample path, except for the packets that are present at its two ends. So its own
// standard error is tiny, and would flag a start-up bias that is too small to affect any estimate. This widens that
// error by a fraction of the mean content's.
void allow_for_ends(Estimate& balance, const Estimate& content) {
  constexpr double harmless_bias = 0.25;  // in standard errors, as for censoring
  const double error = std::hypot(balance.std_error, harmless_bias * content.std_error);
  if (!(balance.std_error > 0 && error > 0)) return;
  const double half_width = (balance.high - balance.value) * error / balance.std_error;
  balance.std_error = error;
  balance.low = balance.value - half_width;
  balance.high = balance.value + half_width;
}

class Estimator {
 public:
  Estimator(const Pool& pool, const Plan& plan, const Engine& engine)
      : pool_(pool),
        plan_(plan),
        engine_(engine),
        checks_(pool, plan, engine.catalogue()),
        deterministic_(engine.traits().deterministic),
        input_memory_(engine.traits().input_memory),
        lone_busy_periods_(lone_busy_periods(pool)) {}

  void add_ratio(const Quantity& described, const PooledRatio& ratio, Estimates& out) const {
    const std::string& name = described.name;
    if (ratio.n.sum == 0 && ratio.kind == Ratio::Kind::correlation) out.unseen.push_back(name);
    if (ratio.n.sum == 0) return;
    const double value = ratio.x.sum / ratio.n.sum;
    if (ratio.kind == Ratio::Kind::correlation) {
      out.metrics[name] = correlation(described, ratio, value);
      return;
    }
    const bool probability = ratio.kind == Ratio::Kind::probability;
    const bool near_one = probability && value > 0.5;
    const double distance_to_edge = near_one ? 1 - value : value;
    const double room = ratio.kind == Ratio::Kind::balance ? 0 : distance_to_edge;
    Estimate e = with_error(value, ratio.n.ratio_error(ratio.x.residual_squares), room, evidence(described, ratio.n));
    if (ratio.kind == Ratio::Kind::constant) e.trials = INFINITY;
    if (ratio.kind != Ratio::Kind::balance && std::isfinite(e.trials) &&
        (room == 0 || e.roughness > roughest || too_few_hits(ratio.x.hits, ratio.n))) {
      const double events = room == 0 ? 0 : std::min(ratio.x.hits, std::pow(e.roughness, -2));
      bound_one_side(e, events, near_one, probability ? 1 : INFINITY);
      e.warning = fmt::format(
          "too few independent events (about {:.0f}) for an error bar, so the interval is a one-sided "
          "bound. Raise {}.",
          events, plan_.budget_flag());
    }
    distrust(e, {{&described, Statistic::value}, distance_to_edge}, ratio.n);
    if (described.kind == Quantity::Kind::balance) {
      add_balance(described, e, out);
    } else {
      out.metrics[name] = e;
    }
  }

  void add_quantity(const Quantity& described, const PooledQuantity& q, Estimates& out) const {
    const std::string& name = described.name;
    if (q.n.sum == 0) return out.unseen.push_back(name);
    const double room = std::min({q.all.mean - q.all.least, q.all.most - q.all.mean, std::sqrt(q.variance())});
    const Estimate mean = moment(q, {{&described, Statistic::mean}, q.all.mean, q.mean_error()}, room);
    const Estimate spread =
        moment(q, {{&described, Statistic::variance}, q.variance(), q.variance_error()}, q.variance());
    out.metrics[metric_name(name, Statistic::mean)] = mean;
    out.metrics[metric_name(name, Statistic::variance)] = spread;
    out.distributions[name] = distribution(described, q.listed());
  }

 private:
  // A balance is a difference of counts, so it takes the roughness of its station's throughput. The catalogue lists
  // that station's throughput and content before its balances, so they have been estimated already.
  static void add_balance(const Quantity& described, Estimate balance, Estimates& out) {
    const std::string prefix = station_prefix(described.station);
    const Estimate& throughput = out.metrics.at(prefix + "throughput");
    balance.roughness = throughput.roughness;
    balance.scale = std::max(throughput.value, out.metrics.at(prefix + "content.mean").value);
    const std::string law = described.name.substr(prefix.size() + std::size("balance.") - 1);
    if (law == "little") allow_for_ends(balance, out.metrics.at(prefix + "content.mean"));
    const bool nothing_happened = throughput.value == 0 && balance.value == 0;
    if (throughput.few_events && !nothing_happened && balance.warning.empty())
      balance.warning = "too few packets left during the run.";
    out.balances[prefix + law] = balance;
  }

  [[nodiscard]] bool is_per_event(const Quantity& described) const {
    return !deterministic_ && !plan_.is_replay && !described.is_transient() &&
           described.observed_for != Quantity::ObservedFor::slot && described.kind != Quantity::Kind::balance;
  }

  [[nodiscard]] double trials(const Quantity& described, const Denominators& n) const {
    if (deterministic_) return INFINITY;
    if (described.is_transient()) return n.sum;  // independent runs, which the queue's memory does not concern
    const double chances = std::min(n.sum, pool_.length / (2 * checks_.memory()));
    return is_per_event(described) ? std::min(chances, lone_busy_periods_) : chances;
  }

  [[nodiscard]] Evidence evidence(const Quantity& described, const Denominators& n) const {
    const bool has_no_swings = described.is_transient() || plan_.is_replay;
    return {n.degrees_of_freedom(), trials(described, n), has_no_swings ? INFINITY : pool_.length / checks_.memory()};
  }

  // Near 1 or -1 it rests on the few slots in which the chain breaks its pattern.
  [[nodiscard]] Estimate correlation(const Quantity& described, const PooledRatio& ratio, double value) const {
    const double room = 1 - std::abs(value);
    Estimate e = with_error(value, ratio.n.ratio_error(ratio.x.residual_squares), room, evidence(described, ratio.n));
    if (e.roughness > roughest) e.warning = rests_on_few_events(e);
    distrust(e, {{&described, Statistic::value}, room}, ratio.n);
    return e;
  }

  [[nodiscard]] std::string rests_on_few_events(const Estimate& e) const {
    return fmt::format("it rests on too few independent events (about {:.0f}). Raise {}.", std::pow(e.roughness, -2),
                       plan_.budget_flag());
  }

  [[nodiscard]] Estimate moment(const PooledQuantity& q, const MetricEstimate& metric, double room) const {
    Evidence basis = evidence(metric.quantity(), q.n);
    basis.is_variance = metric.order() == 2;
    Estimate e = with_error(metric.estimate, metric.std_error, room, basis);
    if (q.all.least == q.all.most) {
      e.low = std::max(0.0, e.value - rule_of_three / e.trials);
      e.high = e.value + rule_of_three / e.trials;
    }
    // In light traffic all busy periods can be alike, such as single batches of one size. The variance then comes only
    // from the rare cases in which two overlap, and a run that has seen few of those underestimates it. The same holds
    // for a phase or a class with few packets, where at best each packet is an independent trial.
    if (is_per_event(metric.quantity())) e.unseen_event = room / std::min(lone_busy_periods_, q.n.sum);
    if (e.roughness > roughest) {
      e.warning = rests_on_few_events(e);
    } else if (2 * e.unseen_event > e.std_error) {
      e.warning =
          fmt::format("the busy periods were so alike that one unusual one would outweigh the error bar. Raise {}.",
                      plan_.budget_flag());
    }
    if (e.warning.empty() && could_hide_long_run(metric, q.n.sum))
      e.warning = fmt::format(
          "the inputs can stay in one state for about {:.0e}, which is far longer than the runs that were seen. One "
          "run that met such a stay would outweigh the error bar. Raise {}.",
          input_memory_, plan_.budget_flag());
    distrust(e, metric, q.n);
    return e;
  }

  // A run to overflow is lengthened if an input switches to a calm state, in which it may stay for as long as its
  // memory. Short runs may all have missed that switch. If several had met it, the standard error would exceed the
  // effect of one.
  [[nodiscard]] bool could_hide_long_run(const MetricEstimate& metric, double runs) const {
    const Quantity& described = metric.quantity();
    if (deterministic_ || !described.is_transient() || described.unit != Quantity::Unit::time) return false;
    const double effect = metric.order() * std::pow(input_memory_, metric.order());
    return effect > metric.estimate && 2 * effect / runs > metric.std_error;
  }

  void distrust(Estimate& e, MetricEstimate metric, const Denominators& n) const {
    // If there is no standard error, the width of the interval stands in for it.
    metric.std_error = e.few_events || e.std_error == 0 ? e.high - e.low : e.std_error;
    std::string reason = engine_.caveat(metric, pool_.length);
    if (const double unfinished = overdue_time(pool_, overdue_ratio_of(metric.quantity().name));
        metric.quantity().is_transient() && unfinished > 0)
      reason = fmt::format(
          "{:.0f} run(s) were given up before their end, so the estimate is too low. Give a few long replications, "
          "with --replications 20 and a higher {}, or rely on the exact value.",
          unfinished, plan_.budget_flag());
    if (reason.empty() && !metric.quantity().is_transient()) reason = checks_.warning(metric);
    if (reason.empty() && n.count < std::clamp(static_cast<double>(pool_.replications), 2.0, fewest_hits))
      reason = fmt::format("only {:.0f} replication(s) saw it, too few for an error bar. Raise {}.", n.count,
                           pool_.replications < 2 ? "--replications" : plan_.budget_flag());
    if (reason.empty()) return;
    e.warning = reason;
    e.unreliable_run = true;
  }

  [[nodiscard]] DistributionEstimate distribution(const Quantity& described, const PooledQuantity& q) const {
    DistributionEstimate d;
    d.grid = q.all.grid;
    d.truncated = q.all.beyond > 0;
    d.mean = q.all.mean;
    d.degrees_of_freedom = q.n.degrees_of_freedom();
    d.trials = trials(described, q.n);
    d.memories = evidence(described, q.n).memories;
    double largest_error = 0;
    for (std::size_t i = 0; i < q.tail.size(); ++i) {
      const Numerators& past = q.tail[i];
      if (d.grid.empty()) d.pmf.push_back(q.all.bins[i] / q.all.weight);
      d.tail.push_back(std::min(1.0, past.sum / q.n.sum));
      d.tail_std_error.push_back(too_few_hits(past.hits, q.n) ? not_a_number : q.n.ratio_error(past.residual_squares));
      d.tail_hits.push_back(past.hits);
      largest_error = std::max(largest_error, d.tail_std_error.back());
    }
    if (const auto weights = pool_.weights.find(described.name); weights != pool_.weights.end())
      for (std::size_t i = 0; i < std::min(weights->second.size(), q.tail.size()); ++i)
        d.weights.push_back(spread_of(weights->second[i], q.tail[i].sum));
    if (!d.grid.empty()) d.grid.resize(d.tail.size());
    Estimate typical{.value = 0.5, .std_error = largest_error};
    distrust(typical, {{&described, Statistic::value}, typical.value}, q.n);
    d.warning = typical.warning;
    return d;
  }

  const Pool& pool_;
  const Plan& plan_;
  const Engine& engine_;
  RunChecks checks_;
  bool deterministic_;
  double input_memory_;
  double lone_busy_periods_;
};

}  // namespace

Estimate DistributionEstimate::tail_point(std::size_t i) const {
  const bool listed = i < tail.size();
  const double value = listed ? tail[i] : 0;
  const double room = std::min(value, 1 - value);
  // With heavy-tailed input a stay above a level lasts in proportion to that level.
  const double level = grid.empty() ? static_cast<double>(i) : grid[std::min(i, grid.size() - 1)];
  const double chances = trials / (1 + level / std::max(mean, grid.empty() ? 1.0 : grid.front()));
  Estimate e =
      with_error(value, listed ? tail_std_error[i] : not_a_number, room, {degrees_of_freedom, chances, memories});
  const bool is_far = far && listed && i >= far->first;
  const bool at_edge = room < 1e-15 && !is_far;
  if (at_edge || std::isnan(e.std_error) || e.roughness > roughest) {
    const double hits = listed && !at_edge ? tail_hits[i] : 0;
    bound_one_side(e, e.roughness > 0 ? std::min(hits, std::pow(e.roughness, -2)) : hits, value > 0.5);
  }
  // If the weights degenerate further out in the tail, they are heavy-tailed at this point too. The estimate then tends
  // to be too low, with an error bar that does not show it.
  e.warning = far && is_far ? far->warning : warning;
  e.unreliable_run = !e.warning.empty();
  return e;
}

Estimates estimate(const Pool& pool, const Plan& plan, const Engine& engine) {
  // If nothing is random, every replay of a trace is the same, so the estimates have no error.
  if (plan.is_replay && pool.replications == 1 && engine.traits().deterministic) {
    Estimates certain = estimate(Pool(pool) += pool, plan, engine);
    for (auto& [name, e] : certain.metrics)
      e = {.value = e.value, .low = e.value, .high = e.value, .degrees_of_freedom = 1, .trials = INFINITY};
    for (auto& [name, d] : certain.distributions) d.tail_std_error.assign(d.tail.size(), 0);
    return certain;
  }
  const Estimator estimator(pool, plan, engine);
  Estimates estimates;
  for (const Quantity& described : engine.catalogue().quantities()) {
    if (const auto found = pool.quantities.find(described.name); found != pool.quantities.end())
      estimator.add_quantity(described, found->second, estimates);
    if (const auto found = pool.ratios.find(described.name); found != pool.ratios.end())
      estimator.add_ratio(described, found->second, estimates);
  }
  return estimates;
}

}  // namespace slotq::sim
