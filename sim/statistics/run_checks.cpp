#include "sim/statistics/run_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/statistics/censoring.hpp"

namespace slotq::sim {
namespace {

// In heavy traffic, a run of this many autocorrelation times has a roughness of 0.1. Up to that roughness the intervals
// keep their coverage.
constexpr double fewest_memories = 100;
// A bias of this many standard errors lowers the coverage of a 95% interval by 0.7%.
constexpr double tolerated_bias = 0.25;
// A warm-up that a warning suggests is this many time constants: about twice what is needed.
constexpr double advised_warmup = 15;

const char* unit_of(const Plan& plan) { return plan.slotted ? "slots" : "time units"; }

}  // namespace

RunChecks::RunChecks(const Pool& pool, const Plan& plan, const Catalogue& catalogue)
    : pool_(pool), plan_(plan), catalogue_(catalogue), memory_(plan.pilot.memory) {
  for (const PooledQuantity* q : pool.contents())
    if (q->all.m2 > 0 && q->n.count >= 2)
      memory_ = std::max(memory_, pool.length * std::pow(q->mean_error(), 2) * q->all.weight / q->all.m2);
  if (!plan.is_replay) run_warning_ = run_warning();
}

std::string RunChecks::warning(const MetricEstimate& metric) const {
  if (plan_.is_replay || plan_.is_weighted || !run_warning_.empty()) return run_warning_;
  const Quantity* span = catalogue_.find(metric.quantity().span);
  if (span == nullptr) return "";
  return metric.quantity().kind == Quantity::Kind::balance ? little_warning(metric) : span_warning(*span);
}

std::string RunChecks::run_warning() const {
  const double advised_length = 20 * fewest_memories * memory_;
  if (!plan_.pilot.settled && (plan_.warmup_is_automatic || plan_.warmup < warmup_in_time_constants / 2 * memory_))
    return fmt::format(
        "the queue had not settled by the end of the pilot run: it remembers its state for at least {:.2g} {}. "
        "Give --warmup {:.0e} {} {:.0e} or more, or lower the load.",
        memory_, unit_of(plan_), 2 * advised_warmup * memory_, plan_.budget_flag(), advised_length);
  if (pool_.length < fewest_memories * memory_)
    return fmt::format(
        "the run is too short for this load: the queue remembers its state for about {:.2g} {}, and {:.2g} "
        "were measured. Raise {} to {:.0e} or more.",
        memory_, unit_of(plan_), pool_.length, plan_.budget_flag(), advised_length);
  if (start_up_shows()) {
    const double relaxation = std::max(memory_, plan_.pilot.relaxation);
    return short_warmup(fmt::format("the queue remembers its state for about {:.2g}", relaxation),
                        advised_warmup * relaxation);
  }
  if (packets_starve())
    return short_warmup("some packets wait longer than that, and their delays are cut off",
                        10 * (plan_.warmup + plan_.length_of(pool_.replications - 1)));
  return "";
}

bool RunChecks::packets_starve() const {
  for (std::size_t station = 0; station < catalogue_.stations(); ++station) {
    const double overdue = overdue_time(pool_, station_prefix(station) + overdue_ratio);
    const auto delay = pool_.quantities.find(station_prefix(station) + "delay");
    if (overdue > 0 && delay != pool_.quantities.end() &&
        !(overdue < tolerated_bias * delay->second.mean_error() * delay->second.n.sum))
      return true;
  }
  return false;
}

// Whether the start-up bias matters. For a time constant tau, each replication's bias amounts to about tau exp(-warmup
// / tau) slots with the wrong content.
bool RunChecks::start_up_shows() const {
  const auto share_of_wrong_slots = [&](double tau) {
    return static_cast<double>(pool_.replications) * tau * std::exp(-plan_.warmup / tau) / pool_.length;
  };
  if (share_of_wrong_slots(memory_) > 2 * tolerated_bias * std::sqrt(memory_ / pool_.length)) return true;
  // A warm-up that was given, or stored, may also be too short for a buffer to fill. All its content is then missing.
  const double relaxation = plan_.pilot.relaxation;
  if (plan_.is_weighted || plan_.warmup >= warmup_in_time_constants * relaxation) return false;
  constexpr double rounding = 1e-9;
  const std::vector<const PooledQuantity*> contents = pool_.contents();
  return std::any_of(contents.begin(), contents.end(), [&](const PooledQuantity* q) {
    return (share_of_wrong_slots(relaxation) - rounding) * q->all.mean > 2 * tolerated_bias * q->mean_error();
  });
}

std::string RunChecks::span_warning(const Quantity& duration) const {
  const auto found = pool_.quantities.find(duration.name);
  if (found == pool_.quantities.end() || found->second.n.sum == 0) return "";
  const PooledQuantity& seen = found->second;
  const double overdue = overdue_time(pool_, overdue_ratio_of(duration.name));
  const bool some_are_unseen = duration.observed_for == Quantity::ObservedFor::cycle
                                   ? has_unseen_cycles(seen.all, pool_)
                                   : overdue > tolerated_bias * seen.mean_error() * seen.n.sum;
  if (!some_are_unseen && !is_censored(seen)) return "";
  const double longest = some_are_unseen ? std::max(seen.all.most, pool_.length / seen.all.weight) : seen.all.most;
  return short_warmup(fmt::format("the longest values of {} last longer, and are cut off", duration.name),
                      std::max(3 * longest, 10 * plan_.warmup));
}

// The two sides of Little's law differ only by the ages of the packets present at each replication's two ends. Its
// standard error is therefore tiny, and shows a start-up bias long before any metric does.
std::string RunChecks::little_warning(const MetricEstimate& balance) const {
  const double relaxation = plan_.pilot.relaxation;
  const double share_missing = std::exp(-plan_.warmup / relaxation);
  const bool ages_are_short = share_missing * std::sqrt(static_cast<double>(pool_.replications)) > tolerated_bias;
  if (!ages_are_short && overdue_time(pool_, station_prefix(balance.quantity().station) + overdue_ratio) <=
                             tolerated_bias * balance.std_error * pool_.length)
    return "";
  return short_warmup("the packets that are present then have not reached their steady ages",
                      std::max(advised_warmup * relaxation, 3 * plan_.warmup));
}

bool RunChecks::is_censored(const PooledQuantity& durations) const {
  const CensoringBias bias =
      censoring_bias(durations.all, plan_.warmup, pool_.length / static_cast<double>(pool_.replications));
  return std::abs(bias.mean) > tolerated_bias * durations.mean_error() ||
         std::abs(bias.variance) > tolerated_bias * durations.variance_error();
}

std::string RunChecks::short_warmup(const std::string& reason, double enough) const {
  return fmt::format("a warm-up of {:.2g} {} is too short, since {}. Give --warmup {:.0e}.", plan_.warmup,
                     unit_of(plan_), reason, enough);
}

}  // namespace slotq::sim
