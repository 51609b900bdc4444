#include "app/study/optimize.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::study {
namespace {

class Scorer {
 public:
  explicit Scorer(const Goal& goal) {
    add(goal.objective);
    for (const std::string& constraint : goal.constraints) {
      if (constraint.find_first_of("<>=") == std::string::npos)
        throw InputError(
            fmt::format("--subject-to is \"{}\", but it must be a comparison, such as delay.mean<=40.", constraint));
      add(constraint);
    }
  }

  // The params, the load and the exact metrics. An infinite moment stands as a very large one.
  static Params known_values(const Result& result) {
    Params values = result.model.params;
    values.emplace("load", result.model.load);
    if (result.exact)
      for (const auto& [name, known] : result.exact->metrics) values[name] = std::min(known.value, 1e150);
    return values;
  }

  [[nodiscard]] std::vector<std::string> missing_from(const Params& values) const {
    std::vector<std::string> missing;
    std::copy_if(names_.begin(), names_.end(), std::back_inserter(missing),
                 [&](const std::string& name) { return !values.contains(name) && name != "pi" && name != "e"; });
    return missing;
  }

  // Throws InputError if the formulas have no value here.
  [[nodiscard]] Score score(const Result& result) const {
    Params values = known_values(result);
    std::map<std::string, sim::Estimate> uncertain;
    for (const std::string& name : missing_from(values)) {
      if (!result.simulated || !result.simulated->estimates.metrics.contains(name)) {
        std::vector<std::string> known;
        for (const auto& entry : values) known.push_back(entry.first);
        throw InputError(fmt::format(
            "uses \"{}\", which is no param, and no metric that is known here. {}See slotq run for the metrics", name,
            did_you_mean(name, known)));
      }
      values[name] = (uncertain[name] = result.simulated->estimates.metrics.at(name)).value;
    }
    Score score{.objective = formulas_.front()(values), .feasible = feasible(values)};
    for (const auto& [name, estimate] : uncertain) {
      Params moved = values;
      double reach = 0;
      for (const double end : {estimate.low, estimate.high}) {
        moved[name] = end;
        reach = std::max(reach, std::abs(formulas_.front()(moved) - score.objective));
        score.doubtful |= feasible(moved) != score.feasible || estimate.unreliable_run;
      }
      score.margin += reach;
    }
    return score;
  }

 private:
  void add(const std::string& text) {
    try {
      const std::vector<std::string>& names = formulas_.emplace_back(text).names();
      names_.insert(names.begin(), names.end());
    } catch (const InputError& error) {
      throw InputError(fmt::format("\"{}\" {}.", text, error.what()));
    }
  }

  [[nodiscard]] bool feasible(const Params& values) const {
    return std::all_of(formulas_.begin() + 1, formulas_.end(),
                       [&](const Expression& constraint) { return constraint(values) != 0; });
  }

  std::vector<Expression> formulas_;  // the objective first
  std::set<std::string> names_;
};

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

std::vector<std::string> names_in(const Goal& goal) {
  return goal.objective.empty() ? std::vector<std::string>() : Scorer(goal).missing_from({});
}

Optimum optimize(const Sweep& plan, const Goal& goal, const VisitPoint& visit) {
  const Scorer scorer(goal);
  const auto run_point = [&](const Model& model, RunOptions options) {
    options.solve.distributions = false;
    if (!options.exact || !options.simulated) return run(model, options);
    options.simulated = false;
    Result result = run(model, options);
    options.simulated = true;
    return result.partial() || scorer.missing_from(Scorer::known_values(result)).empty() ? result : run(model, options);
  };
  Optimum optimum{std::vector<std::optional<Score>>(plan.size())};
  std::string fault;
  const auto score_point = [&](Point& point) {
    try {
      if (point.result) optimum.scores[point.index] = scorer.score(*point.result);
    } catch (const InputError& error) {
      fault = fmt::format("the objective or a constraint {}.", error.what());
      point.error = point.result->partial() ? "the search was cut short at this point." : fault;
    }
    visit(point);
  };
  optimum.whole = sweep(plan, score_point, run_point);
  const bool any_score =
      std::any_of(optimum.scores.begin(), optimum.scores.end(), [](const auto& score) { return score.has_value(); });
  if (!any_score && !fault.empty() && optimum.whole && !plan.options.simulate.shard) throw InputError(fault);
  choose_best(optimum, goal.maximize ? 1 : -1);
  return optimum;
}

}  // namespace slotq::study
