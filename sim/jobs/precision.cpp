#include "sim/jobs/precision.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t first_look = 100;
constexpr double growth_between_looks = 1.2;

void require_metric(const Catalogue& catalogue, const std::string& metric) {
  std::vector<std::string> names;
  for (const Quantity& quantity : catalogue.quantities()) {
    if (quantity.kind == Quantity::Kind::balance || quantity.kind == Quantity::Kind::figure) continue;
    for (const Statistic statistic : statistics_of(quantity.kind))
      if (statistic != Statistic::pole && statistic != Statistic::residue)
        names.push_back(metric_name(quantity.name, statistic));
  }
  if (std::find(names.begin(), names.end(), metric) == names.end() && metric != Precision{}.metric)
    throw InputError(fmt::format("--precision-of is \"{}\", but it must be a simulated metric of this model: {}.",
                                 metric, comma_list(names)));
}

// Why no longer run would help; empty if one might.
std::string hopeless(const JobRun& run, const Pool& pool, const std::string& metric, const Estimate& found) {
  constexpr double endless_run = 1e18;
  const std::optional<Metric> described = run.engine().catalogue().metric(metric);
  std::string reason = described ? run.engine().caveat({*described, found.value, found.std_error}, endless_run) : "";
  if (reason.empty() && found.unreliable_run && !run.plan().pilot.settled && run.plan().warmup_is_automatic)
    reason = found.warning;
  if (reason.empty() && found.value == 0 && pool.length >= run.engine().traits().default_length / 10)
    reason = "it has been 0 or unseen throughout, so it has no relative precision. Choose another with --precision-of.";
  return reason;
}

}  // namespace

void run_to_precision(JobRun& run, const Precision& precision, const Budget& ceiling, Simulation& simulation) {
  require_metric(run.engine().catalogue(), precision.metric);
  const Plan& plan = run.plan();
  const std::int64_t most = ceiling.length || ceiling.replications ? plan.replications : std::int64_t{1} << 50;
  const auto give_up = [&](const std::string& reason) {
    simulation.notes.push_back(
        fmt::format("{} did not reach a precision of {:g}: {}", precision.metric, precision.relative, reason));
  };
  simulation.precision_reached = false;
  double expected = INFINITY;  // length, for the progress alone
  run.forget_if_past(most);
  for (std::int64_t count = std::min(first_look, most);;
       count = std::min(most, plan.replications_for(growth_between_looks * plan.length_of_first(count)))) {
    if (count < run.end()) continue;  // a stored run has already checked at this point, and continued
    if (!run.run_range(0, count,
                       std::min(std::max(expected, plan.length_of_first(count)), plan.length_of_first(most)))) {
      simulation.partial = true;
      return give_up("the run was cut short.");
    }
    const Pool pool = run.total();
    const Estimate found = estimate(pool, plan, run.engine()).metrics[precision.metric];
    if (const std::string reason = hopeless(run, pool, precision.metric, found); !reason.empty())
      return give_up(reason);
    const double reached = (found.high - found.low) / 2 / std::abs(found.value);
    if (found.warning.empty() && reached <= precision.relative) break;
    if (count == most) return give_up(fmt::format("the budget ran out at {:.2g}. Raise it, or leave it out.", reached));
    if (reached > 0) expected = 1.1 * pool.length * std::pow(reached / precision.relative, 2);
  }
  simulation.precision_reached = true;
}

}  // namespace slotq::sim
