#include "app/study/claim_outcome.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace slotq::study {

std::optional<double> ClaimOutcome::relative_error() const {
  const double truth = exact.value_or(simulated.value_or(0));
  if (!claimed || truth == 0 || !std::isfinite(*claimed / truth)) return std::nullopt;
  return *claimed / truth - 1;
}

void ClaimOutcome::add_evidence(Verdict evidence, std::optional<double> its_resolution) {
  if (evidence == Verdict::inconclusive) return;
  if (verdict != Verdict::disagree) verdict = evidence;
  if (its_resolution && std::isfinite(*its_resolution))
    resolution = std::min(*its_resolution, resolution.value_or(INFINITY));
}

ClaimOutcome outcome_without(const Probe& missing) {
  const std::string argument = missing.argument ? fmt::format("({:g})", *missing.argument) : "";
  return {.reason = fmt::format("neither side gives {}{}", missing.name, argument), .applies = false};
}

RightSide::RightSide(const Statement& statement, const Model& model) : inputs_(formula::inputs_of(model)) {
  const Amendment& amendment = statement.amendment;
  Params values = inputs_.params;
  values.insert(inputs_.figures.begin(), inputs_.figures.end());
  if (amendment.offset) offset_ = formula::rounded((*amendment.offset)(values));
  if (amendment.factor) factor_ = formula::rounded((*amendment.factor)(values));
  if (const auto variance = inputs_.figures.find(amendment.second_moment_of + ".variance");
      variance != inputs_.figures.end())
    variance->second += std::pow(inputs_.figures.at(amendment.second_moment_of + ".mean"), 2);
}

ClaimOutcome check_claim(const Statement& statement, const Result& result, double alpha, const FurtherRuns& runs) {
  try {
    return naming_claim(statement.claim.text, [&] {
      return statement.kind == Statement::Kind::value ? check_value(statement, result, alpha, runs)
                                                      : check_distribution(statement, result, alpha);
    });
  } catch (const Stopped&) {
    return {.reason = "the check was cut short", .cut_short = true};
  }
}

}  // namespace slotq::study
