#include "app/study/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "app/study/further_runs.hpp"
#include "app/study/hints.hpp"
#include "app/study/sweep.hpp"
#include "app/study/unknown_names.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// Hints are tried on every point of a grid up to this size, and on so many that are spread over a larger one.
constexpr std::size_t most_points_for_hints = 32;

void require_claim_applies(const CheckedClaim& checked) {
  const auto applies = [](const auto& entry) { return entry.second.outcome.applies; };
  if (checked.points.empty() || std::any_of(checked.points.begin(), checked.points.end(), applies)) return;
  throw InputError(fmt::format("the claim \"{}\" cannot be checked: {}. See slotq run for what the model has.",
                               checked.text, checked.points.begin()->second.outcome.reason));
}

// Reads each claim against the model, and asks the solvers for the lists only if a claim needs them.
void prepare(const std::vector<Claim>& claims, const std::optional<Model>& model, std::optional<double> tolerance,
             Sweep& plan, CheckResult& checked) {
  for (const Claim& claim : claims) {
    CheckedClaim& entry = checked.claims.emplace_back(CheckedClaim{claim.text});
    if (!model) continue;
    entry.statement = interpret(claim, *model, tolerance);
    const std::vector<formula::Call> observed = entry.statement->observed(*model);
    naming_claim(claim.text, [&] { require_known(observed, plan, *model); });
    for (const formula::Call& call : observed) {
      if (call.arguments > 0) plan.options.only_metrics.reset();
      if (plan.options.only_metrics) plan.options.only_metrics->push_back(call.name);
    }
  }
}

// None for a part of a job, nor where further runs would not be like the first.
std::vector<sim::Estimates> runs_for_correlations(const Result& result, const sim::SimulateOptions& options) {
  if (!result.simulated || result.partial() || options.shard || options.only_replication || result.model.has_trace())
    return {};
  const sim::SimulateOptions apart{
      .seed = options.seed, .budget = options.budget, .engine = options.engine, .stop = options.stop};
  const StopScope unstoppable(nullptr);  // the simulator heeds the flag in its own way
  return further_runs(result.model, *result.simulated, result.simulated->plan.warmup, apart);
}

// The results on which hints are tried: some that are spread over the grid, and the first at which each claim fails.
class KeptResults {
 public:
  explicit KeptResults(std::size_t points) : step_((points + most_points_for_hints - 1) / most_points_for_hints) {}

  void offer(const Point& point, const std::vector<CheckedClaim>& claims) {
    for (std::size_t i = 0; i < claims.size(); ++i)
      if (claims[i].points.at(point.index).outcome.verdict == Verdict::disagree)
        first_failures_[i] = std::min(point.index, first_failures_.emplace(i, point.index).first->second);
    if (is_wanted(point.index)) results_.emplace(point.index, point.result.value());
    std::erase_if(results_, [&](const auto& entry) { return !is_wanted(entry.first); });
  }

  [[nodiscard]] std::vector<const Result*> all() const {
    std::vector<const Result*> list;
    for (const auto& entry : results_) list.push_back(&entry.second);
    return list;
  }

 private:
  [[nodiscard]] bool is_wanted(std::size_t index) const {
    return index % step_ == 0 || std::any_of(first_failures_.begin(), first_failures_.end(),
                                             [&](const auto& entry) { return entry.second == index; });
  }

  std::size_t step_;
  std::map<std::size_t, std::size_t> first_failures_;  // by claim
  std::map<std::size_t, Result> results_;
};

// A stop ends the search, and leaves the verdicts whole.
void add_hints(CheckResult& checked, const KeptResults& kept, const RunOptions& options, double alpha) {
  const StopScope stoppable(options.simulate.stop);
  HintFinder finder(kept.all(), options, alpha);
  try {
    for (CheckedClaim& claim : checked.claims)
      if (claim.verdict() == Verdict::disagree) claim.hints = finder.hints_for(claim.statement.value());
  } catch (const Stopped&) {
    checked.summary.partial = true;
  }
}

}  // namespace

Verdict CheckedClaim::verdict() const {
  Verdict worst = points.empty() ? Verdict::inconclusive : Verdict::agree;
  for (const auto& entry : points) worst = worse_of(worst, entry.second.outcome.verdict);
  return worst;
}

Verdict CheckResult::verdict() const {
  Verdict worst = summary.verdict == Verdict::disagree ? Verdict::disagree : Verdict::agree;
  for (const CheckedClaim& claim : claims) worst = worse_of(worst, claim.verdict());
  return worst;
}

CheckResult check(Sweep plan, std::vector<Claim> claims, std::optional<double> tolerance, const VisitPoint& visit) {
  const std::optional<Model> model = first_valid_model(plan);
  if (model)
    for (const std::string& text : model->claims) claims.push_back(parse_claim(text));
  if (claims.empty())
    throw InputError("there is no claim to check. Give --claim 'delay.mean=FORMULA', or \"claims\" in the model file.");
  // Half of the false-alarm rate goes to the claims, and half to the two sides of the model itself.
  plan.options.false_alarm_rate /= 2;
  const std::size_t size = plan.size();
  const double alpha = plan.options.false_alarm_rate / static_cast<double>(size * claims.size());

  CheckResult checked;
  prepare(claims, model, tolerance, plan, checked);
  const std::atomic<bool>* const stop = plan.options.simulate.stop;
  Deadline grace;  // shared by the points that a stop has cut short
  bool cut_short = false;
  KeptResults kept(size);
  checked.summary = run_points(plan, [&](const Point& point) {
    visit(point);
    if (!grace && is_raised(stop)) grace = end_of_grace();
    if (!point.result) return;
    const StopScope stoppable(grace ? nullptr : stop, grace);
    std::optional<std::vector<sim::Estimates>> runs;
    const auto runs_once = [&]() -> const std::vector<sim::Estimates>& {
      if (!runs) runs = runs_for_correlations(*point.result, plan.options.simulate);
      cut_short |= is_raised(stop);
      return *runs;
    };
    for (CheckedClaim& claim : checked.claims) {
      ClaimOutcome outcome = check_claim(claim.statement.value(), *point.result, alpha, runs_once);
      cut_short |= outcome.cut_short;
      if (size > most_points_with_distributions) outcome.curve.reset();
      claim.points[point.index] = {point.grid, std::move(outcome)};
    }
    kept.offer(point, checked.claims);
  });
  checked.summary.partial |= cut_short;

  // A part of the work may lack a metric that the whole would have.
  if (checked.summary.partial || plan.options.simulate.shard) return checked;
  for (const CheckedClaim& claim : checked.claims) require_claim_applies(claim);
  add_hints(checked, kept, plan.options, alpha);
  return checked;
}

}  // namespace slotq::study
