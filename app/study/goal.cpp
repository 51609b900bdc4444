#include "app/study/goal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::study {
namespace {

// An infinite moment stands as this number, whose square is still finite, so that a formula in it has a value.
constexpr double stand_in_for_infinity = 1e150;

// The params, the load and the exact metrics.
Params known_values(const Result& result) {
  Params values = result.model.params;
  values.emplace("load", result.model.load);
  if (result.exact)
    for (const auto& [name, known] : result.exact->metrics) values[name] = std::min(known.value, stand_in_for_infinity);
  return values;
}

[[noreturn]] void refuse_unknown_name(const std::string& name, const Params& values) {
  std::vector<std::string> known;
  for (const auto& entry : values) known.push_back(entry.first);
  throw InputError(
      fmt::format("uses \"{}\", which is no param, and no metric that is known here. {}See slotq run for the metrics",
                  name, did_you_mean(name, known)));
}

}  // namespace

std::vector<std::string> names_in(const Goal& goal) {
  return goal.objective.empty() ? std::vector<std::string>() : Scorer(goal).missing_from({});
}

Scorer::Scorer(const Goal& goal) {
  add(goal.objective);
  for (const std::string& constraint : goal.constraints) {
    if (constraint.find_first_of("<>=") == std::string::npos)
      throw InputError(
          fmt::format("--subject-to is \"{}\", but it must be a comparison, such as delay.mean<=40.", constraint));
    add(constraint);
  }
}

std::vector<std::string> Scorer::missing_from(const Params& values) const {
  std::vector<std::string> missing;
  std::copy_if(names_.begin(), names_.end(), std::back_inserter(missing),
               [&](const std::string& name) { return !values.contains(name) && name != "pi" && name != "e"; });
  return missing;
}

bool Scorer::needs_no_simulation(const Result& result) const { return missing_from(known_values(result)).empty(); }

Score Scorer::score(const Result& result) const {
  Params values = known_values(result);
  std::map<std::string, sim::Estimate> uncertain;
  for (const std::string& name : missing_from(values)) {
    if (!result.simulated || !result.simulated->estimates.metrics.contains(name)) refuse_unknown_name(name, values);
    const sim::Estimate& estimate = result.simulated->estimates.metrics.at(name);
    uncertain[name] = estimate;
    values[name] = estimate.value;
  }
  const Expression& objective = formulas_.front();
  Score score{.objective = objective(values), .feasible = feasible(values)};
  for (const auto& [name, estimate] : uncertain) {
    Params moved = values;
    double largest_change = 0;
    for (const double end : {estimate.low, estimate.high}) {
      moved[name] = end;
      largest_change = std::max(largest_change, std::abs(objective(moved) - score.objective));
      score.doubtful |= feasible(moved) != score.feasible || estimate.unreliable_run;
    }
    score.margin += largest_change;
  }
  return score;
}

void Scorer::add(const std::string& text) {
  try {
    const std::vector<std::string>& names = formulas_.emplace_back(text).names();
    names_.insert(names.begin(), names.end());
  } catch (const InputError& error) {
    throw InputError(fmt::format("\"{}\" {}.", text, error.what()));
  }
}

bool Scorer::feasible(const Params& values) const {
  return std::all_of(formulas_.begin() + 1, formulas_.end(),
                     [&](const Expression& constraint) { return constraint(values) != 0; });
}

}  // namespace slotq::study
