#include "app/study/claim.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string_view>

#include "app/study/pgf_inversion.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// A relative tolerance means nothing at an exact 0, so there the rounding of the formula is allowed for.
constexpr double allowed_at_zero = 1e-12;
// A tail that is exactly 0 confirms a pgf only where the inversion's error is below this.
constexpr double inversion_error_at_zero = 1e-9;
// Each circle of the inversion evaluates the formula four times a point, so this bounds the time that a claim takes.
constexpr std::size_t most_inverted_points = 1 << 14;
// A claimed tail that goes on where the simulated one has ended shows in these further points.
constexpr std::size_t points_past_simulated = 8;
constexpr std::string_view pgf_suffix = ".pgf";

template <class Map>
const typename Map::mapped_type* entry_of(const Map* map, const std::string& name) {
  return map != nullptr && map->contains(name) ? &map->at(name) : nullptr;
}

void add_evidence(ClaimOutcome& outcome, Verdict verdict, std::optional<double> resolution) {
  if (verdict == Verdict::inconclusive) return;
  if (outcome.verdict != Verdict::disagree) outcome.verdict = verdict;
  if (resolution && std::isfinite(*resolution))
    outcome.resolution = std::min(*resolution, outcome.resolution.value_or(INFINITY));
}

bool matches_exact(double claimed, double exact, double tolerance) {
  if (std::isinf(exact)) return claimed == exact;
  const double allowed = exact == 0 ? allowed_at_zero : tolerance * std::abs(exact);
  return std::abs(claimed - exact) <= allowed;
}

ClaimOutcome check_value(const Claim& claim, const Result& result, double alpha, double tolerance) {
  const auto* exact = entry_of(result.exact ? &result.exact->metrics : nullptr, claim.name);
  const auto* simulated = entry_of(result.simulated ? &result.simulated->estimates.metrics : nullptr, claim.name);
  if (exact == nullptr && simulated == nullptr) return {.reason = "neither side gives this metric", .applies = false};
  const double claimed = claim.value(result.model.params);
  ClaimOutcome outcome{.claimed = claimed};
  if (exact != nullptr) {
    outcome.exact = exact->value;
    add_evidence(outcome, matches_exact(claimed, exact->value, tolerance) ? Verdict::agree : Verdict::disagree,
                 tolerance);
  }
  if (simulated != nullptr) {
    const double slack = std::isfinite(claimed) ? tolerance * std::abs(claimed) : 0;
    // Of the values within the tolerance of the claim, the one nearest to the estimate is judged.
    const double nearest =
        std::isnan(claimed) ? claimed : std::clamp(simulated->value, claimed - slack, claimed + slack);
    const Judgement judgement = judge(*simulated, nearest, alpha);
    outcome.simulated = simulated->value;
    if (judgement.deviation) outcome.deviation = (simulated->value - claimed) / simulated->std_error;
    outcome.reason = judgement.reason.empty() ? simulated->warning : judgement.reason;
    add_evidence(outcome, judgement.verdict, (judgement.resolution.value_or(0) + slack) / std::abs(claimed));
  }
  return outcome;
}

void hold_to_exact_tail(const InvertedTail& claimed, const std::vector<double>& tail, double tolerance,
                        ClaimOutcome& outcome) {
  for (std::size_t n = 0; n < std::min(tail.size(), claimed.tail.size()); ++n) {
    const bool fails = std::abs(claimed.tail[n] - tail[n]) > tolerance * tail[n] + claimed.error[n];
    if (!fails && claimed.error[n] > std::max(tolerance * tail[n], tail[n] == 0 ? inversion_error_at_zero : 0))
      continue;
    add_evidence(outcome, fails ? Verdict::disagree : Verdict::agree, 2 * tolerance);
    outcome.checked_to = tail[n];
    if (!fails) continue;
    outcome.at = n;
    return;
  }
}

ClaimOutcome check_pgf(const Claim& claim, const Result& result, double alpha, double tolerance) {
  const auto* exact = entry_of(result.exact ? &result.exact->distributions : nullptr, claim.name);
  const auto* simulated = entry_of(result.simulated ? &result.simulated->estimates.distributions : nullptr, claim.name);
  if ((exact == nullptr || !exact->grid.empty()) && (simulated == nullptr || !simulated->grid.empty()))
    return {.reason = "neither side gives an integer quantity of this name", .applies = false};
  const std::size_t listed = std::max(exact != nullptr ? exact->tail.size() : 0,
                                      simulated != nullptr ? simulated->tail.size() + points_past_simulated : 0);
  const InvertedTail claimed = invert_pgf([&](std::complex<double> z) { return claim.pgf(result.model.params, z); },
                                          std::min(listed, most_inverted_points));
  if (std::isinf(claimed.error.front()))
    return {.verdict = Verdict::disagree, .reason = "the formula is no pgf: it is not analytic inside the unit circle"};

  ClaimOutcome outcome;
  if (exact != nullptr) hold_to_exact_tail(claimed, exact->tail, tolerance, outcome);
  if (simulated != nullptr) {
    // Each point gets the benefit of the inversion's error.
    std::vector<double> nearest = claimed.tail;
    for (std::size_t n = 0; n < nearest.size(); ++n) {
      const double slack = claimed.error[n] + tolerance * std::abs(nearest[n]);
      nearest[n] =
          std::clamp(n < simulated->tail.size() ? simulated->tail[n] : 0, nearest[n] - slack, nearest[n] + slack);
    }
    const TailJudgement judgement = judge_tail(*simulated, nearest, alpha);
    if (!outcome.at && judgement.worst.verdict != Verdict::inconclusive) {
      outcome.at = judgement.worst_at;
      outcome.deviation = judgement.worst.deviation;
    }
    if (judgement.checked_to) outcome.checked_to = std::min(*judgement.checked_to, outcome.checked_to.value_or(1));
    outcome.reason = judgement.worst.reason.empty() ? simulated->warning : judgement.worst.reason;
    add_evidence(outcome, judgement.worst.verdict,
                 judgement.worst.resolution.value_or(INFINITY) / std::abs(nearest[judgement.worst_at]));
  }
  if (!outcome.at) return outcome;
  outcome.claimed = claimed.tail[*outcome.at];
  if (exact != nullptr && *outcome.at < exact->tail.size()) outcome.exact = exact->tail[*outcome.at];
  if (simulated != nullptr) outcome.simulated = simulated->tail_point(*outcome.at).value;
  return outcome;
}

template <class Evaluate>
auto naming_claim(const std::string& text, const Evaluate& evaluate) {
  try {
    return evaluate();
  } catch (const InputError& error) {
    throw InputError(fmt::format("the claim \"{}\" {}.", text, error.what()));
  }
}

}  // namespace

Claim parse_claim(const std::string& text) {
  return naming_claim(text, [&] {
    const std::size_t equals = text.find('=');
    Claim claim{text, text.substr(0, equals)};
    std::erase(claim.name, ' ');
    if (equals == std::string::npos || claim.name.empty())
      throw InputError("must be METRIC=FORMULA, such as delay.mean=1/(1-rho), or QUANTITY.pgf=FORMULA in z");
    const bool is_pgf = claim.name.ends_with(pgf_suffix);
    const auto formula = std::make_shared<Expression>(text.substr(equals + 1),
                                                      is_pgf ? Expression::Domain::complex : Expression::Domain::real);
    if (is_pgf) {
      claim.name.resize(claim.name.size() - pgf_suffix.size());
      claim.pgf = [=](const Params& params, std::complex<double> z) {
        return naming_claim(text, [&] { return (*formula)(params, z); });
      };
    } else {
      claim.value = [=](const Params& params) { return naming_claim(text, [&] { return (*formula)(params); }); };
    }
    return claim;
  });
}

std::optional<double> ClaimOutcome::relative_error() const {
  const double truth = exact.value_or(simulated.value_or(0));
  if (!claimed || truth == 0 || !std::isfinite(*claimed / truth)) return std::nullopt;
  return *claimed / truth - 1;
}

ClaimOutcome check_claim(const Claim& claim, const Result& result, double alpha, double tolerance) {
  if (!claim.pgf) return check_value(claim, result, alpha, tolerance);
  try {
    return check_pgf(claim, result, alpha, tolerance);
  } catch (const Stopped&) {
    return {.reason = "the check was cut short", .cut_short = true};
  }
}

}  // namespace slotq::study
