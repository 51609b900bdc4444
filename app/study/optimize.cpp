#include "app/study/optimize.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/error.hpp"

namespace slotq::study {
namespace {

Result run_as_needed(const Model& model, RunOptions options, const Scorer& scorer) {
  const std::vector<formula::Call> needed = scorer.observed(formula::inputs_of(model));
  options.solve.distributions =
      std::any_of(needed.begin(), needed.end(), [](const formula::Call& call) { return call.arguments > 0; });
  options.only_metrics.reset();
  if (options.exact && options.simulated) {
    RunOptions exact_only = options;
    exact_only.simulated = false;
    Result solved = run(model, exact_only);
    if (solved.partial() || scorer.needs_no_simulation(solved)) return solved;
  }
  return run(model, options);
}

// The sign is 1 to maximize and -1 to minimize.
void choose_best(Optimum& optimum, double sign) {
  std::optional<Score> best;
  for (std::size_t i = 0; i < optimum.scores.size(); ++i) {
    const std::optional<Score>& score = optimum.scores[i];
    if (!score || !score->feasible || (best && sign * (score->objective - best->objective) <= 0)) continue;
    best = score;
    optimum.best = i;
  }
  for (std::size_t i = 0; best && i < optimum.scores.size(); ++i) {
    const std::optional<Score>& score = optimum.scores[i];
    if (i == optimum.best || !score || !(score->feasible || score->doubtful)) continue;
    if (sign * (best->objective - score->objective) < best->margin + score->margin) optimum.rivals.push_back(i);
  }
}

}  // namespace

Optimum optimize(const Sweep& plan, const Goal& goal, const VisitPoint& visit) {
  const Scorer scorer(goal, definitions_in(plan.models.front()));
  const auto run_point = [&](const Model& model, const RunOptions& options) {
    return run_as_needed(model, options, scorer);
  };
  Optimum optimum{std::vector<std::optional<Score>>(plan.size())};
  std::string fault;
  const auto score_point = [&](Point point) {
    try {
      if (point.result) optimum.scores[point.index] = scorer.score(*point.result);
    } catch (const InputError& error) {
      fault = fmt::format("the objective or a constraint {}.", error.what());
      point.error = point.result->partial() ? "the search was cut short at this point." : fault;
    }
    visit(point);
  };
  optimum.summary = run_points(plan, score_point, run_point);
  const bool any_score =
      std::any_of(optimum.scores.begin(), optimum.scores.end(), [](const auto& score) { return score.has_value(); });
  if (!any_score && !fault.empty() && !optimum.summary.partial && !plan.options.simulate.shard) throw InputError(fault);
  choose_best(optimum, goal.maximize ? 1 : -1);
  return optimum;
}

Searches optimize_for_each(Sweep plan, const Goal& goal, const Axis& for_each, const VisitPoint& visit_point,
                           const VisitOptimum& visit_optimum) {
  plan.options.false_alarm_rate /= static_cast<double>(for_each.values.size());
  plan.axes.insert(plan.axes.begin(), for_each);
  static_cast<void>(plan.size());  // refuses too large a grid
  Searches searches{.false_alarm_rate = plan.options.false_alarm_rate};
  for (const double value : for_each.values) {
    plan.axes.front().values = {value};
    const Optimum optimum = optimize(plan, goal, visit_point);
    searches.summary.partial |= optimum.summary.partial;
    if (optimum.summary.verdict) searches.summary.include(*optimum.summary.verdict);
    visit_optimum(value, optimum);
  }
  return searches;
}

}  // namespace slotq::study
