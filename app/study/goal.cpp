#include "app/study/goal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/study/unknown_names.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// An infinite moment stands as this number, whose square is still finite, so that a formula in it has a value.
constexpr double stand_in_for_infinity = 1e150;

double value_of(const Expression& expression, const Inputs& inputs, Readings& readings, const Model& model) {
  formula::Evaluator evaluator = evaluator_of(expression, inputs, readings);
  const Number value = evaluator();
  if (const std::optional<Probe>& missing = readings.missing)
    throw InputError(unknown_name({missing->name, missing->argument ? 1U : 0U}, model));
  evaluator.require_finite(value);
  return value.real();
}

}  // namespace

Scorer::Scorer(const Goal& goal, const Definitions& definitions) {
  add(goal.objective, definitions);
  for (const std::string& constraint : goal.constraints) {
    add(constraint, definitions);
    if (!is_truth_value(formulas_.back().program().root) && constraint.find_first_of("<>=") == std::string::npos)
      throw InputError(
          fmt::format("--subject-to is \"{}\", but it must be a comparison, such as delay.mean<=40.", constraint));
  }
}

std::vector<formula::Call> Scorer::observed(const Inputs& inputs) const {
  std::vector<formula::Call> all;
  for (const Expression& expression : formulas_)
    for (const formula::Call& call : observed_in(expression, inputs)) all.push_back(call);
  return all;
}

bool Scorer::needs_no_simulation(const Result& result) const {
  const std::vector<formula::Call> needed = observed(inputs_behind_metrics(result.model));
  return std::all_of(needed.begin(), needed.end(), [&](const formula::Call& call) {
    return result.exact && (call.arguments == 0 ? result.exact->metrics.contains(call.name)
                                                : result.exact->distributions.contains(quantity_in(call.name)));
  });
}

Score Scorer::score(const Result& result) const {
  const Inputs inputs = inputs_behind_metrics(result.model);
  Readings readings(sides_of(result), Readings::Prefer::exact);
  readings.ceiling = stand_in_for_infinity;
  const auto value = [&](const Expression& expression) { return value_of(expression, inputs, readings, result.model); };
  const auto is_feasible = [&] {
    const auto is_broken = [&](const Expression& constraint) { return value(constraint) == 0; };
    return std::count_if(formulas_.begin() + 1, formulas_.end(), is_broken) == 0;
  };
  Score score{.objective = value(formulas_.front()), .feasible = is_feasible()};
  for (const Probe& probe : readings.simulated()) {
    Reading& reading = readings.taken.at(probe);
    const sim::Estimate estimate = reading.estimate.value();
    double largest_change = 0;
    for (const double end : {estimate.low, estimate.high}) {
      reading.value = end;
      largest_change = std::max(largest_change, std::abs(value(formulas_.front()) - score.objective));
      score.doubtful |= is_feasible() != score.feasible || estimate.unreliable_run;
    }
    reading.value = estimate.value;
    score.margin += largest_change;
  }
  return score;
}

void Scorer::add(const std::string& text, const Definitions& definitions) {
  try {
    formulas_.emplace_back(text, definitions);
  } catch (const InputError& error) {
    throw InputError(fmt::format("\"{}\" {}.", text, error.what()));
  }
}

}  // namespace slotq::study
