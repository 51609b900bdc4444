// A claim that two numbers are equal.
#include <algorithm>
#include <cmath>

#include "app/study/claim_outcome.hpp"

namespace slotq::study {
namespace {

// A relative tolerance means nothing at an exact 0, so there the rounding of the formula is allowed for.
constexpr double allowed_at_zero = 1e-12;
// Where rounding or interpolation leave more relative doubt than this, values that cannot be told apart do not agree.
constexpr double most_numerical_doubt = 1e-3;
// The same for a simulated value that has no error bar, such as a quantile between two points of a grid.
constexpr double most_slack = 0.1;
// A value such as 0.8125 may have been printed as 0.812 or as 0.813, whatever the rounding of its distance from those.
constexpr double tie_slack = 1e-6;

class ValueCheck {
 public:
  ValueCheck(const Statement& statement, const Result& result)
      : statement_(statement),
        sides_(sides_of(result)),
        left_inputs_(inputs_behind_metrics(result.model)),
        right_side_(statement, result.model) {
    if (statement.claim.value) of_function_ = statement.claim.value(result.model.params);
  }

  void hold_to_exact(ClaimOutcome& outcome) const {
    Readings readings(sides_, Readings::Prefer::exact_only);
    Number exact = left(readings);
    const Number claimed = right(readings);
    if (readings.missing) return;
    const bool both_are_infinite = std::isinf(exact.real()) && exact.real() == claimed.real();
    if (!both_are_infinite && statement_.right) require_value(*statement_.right, right_side_.inputs(), readings);
    if (is_undefined(exact)) require_value(*statement_.left, left_inputs_, readings);
    if (statement_.left->program().root.kind == formula::Term::Kind::name) exact.error = 0;
    outcome.exact = exact.real();
    outcome.claimed = claimed.real();

    double scale = std::max(std::abs(exact.real()), std::abs(claimed.real()));
    // A difference that is claimed to be 0 is as large as its parts.
    if (claimed.real() == 0 && readings.taken.size() > 1)
      for (const auto& entry : readings.taken) scale = std::max(scale, std::abs(entry.second.value));
    const double gap = std::abs(claimed.real() - exact.real());
    const double allowed = exact.real() == 0 ? allowed_at_zero : slack_at(exact.real());
    const double doubt = exact.error + (gap <= allowed ? 0 : claimed.error);
    Verdict verdict = gap <= allowed + doubt ? Verdict::agree : Verdict::disagree;
    if (!is_finite(exact) || !is_finite(claimed)) verdict = both_are_infinite ? Verdict::agree : Verdict::disagree;
    // A claim without metrics, such as f(1)=0, has nothing to give it a scale.
    const double most_doubt = most_numerical_doubt * scale + (readings.taken.empty() ? allowed_at_zero : 0);
    if (verdict == Verdict::agree && !both_are_infinite && doubt > most_doubt) {
      outcome.reason = exact.error > claimed.error ? "the exact side does not give this to enough digits"
                                                   : "the formula loses too many digits to rounding";
      return;
    }
    outcome.exact_decided = true;
    outcome.add_evidence(verdict, std::fmax(statement_.tolerance, (statement_.half_unit + doubt) / scale));
  }

  void hold_to_simulation(ClaimOutcome& outcome, double alpha, Readings::Prefer prefer, const FurtherRuns& runs) const {
    Readings readings(sides_, prefer, alpha);
    const Number claimed = right(readings);
    const bool claims_a_constant = readings.simulated().empty();
    const double simulated = left(readings).real();
    if (readings.missing && !outcome.exact) {
      outcome = outcome_without(*readings.missing);
      return;
    }
    if (readings.simulated().empty()) return;
    if (claims_a_constant && !outcome.claimed && statement_.right)
      require_value(*statement_.right, right_side_.inputs(), readings);
    if (claims_a_constant) readings = Readings(sides_, prefer, alpha);
    const auto varying_part = [&](Readings& from) { return claims_a_constant ? left(from) : left(from) - right(from); };
    std::optional<Propagated> found = propagate(varying_part, readings);
    if (!found) return;
    if (runs && !outcome.exact_decided && found->slopes.size() > 1 && found->estimate.warning.empty())
      use_correlations(*found, readings, runs());
    found->estimate.value = simulated;
    if (claims_a_constant) found->slack += claimed.error;
    judge_estimate(*found, claimed.real(), alpha, outcome);
  }

 private:
  void judge_estimate(const Propagated& found, double claimed, double alpha, ClaimOutcome& outcome) const {
    const sim::Estimate& estimate = found.estimate;
    const double slack = std::isfinite(claimed) ? slack_at(claimed) + found.slack : 0;
    // Of the values within the slack of the claim, the one nearest to the estimate is judged.
    const bool can_clamp = !std::isnan(claimed + slack);
    Judgement judgement =
        judge(estimate, can_clamp ? std::clamp(estimate.value, claimed - slack, claimed + slack) : claimed, alpha);
    const double statistical = judgement.deviation ? judgement.resolution.value_or(0) : 0;
    const double usual_doubt = found.is_vague ? 0 : most_slack * std::abs(claimed);
    if (judgement.verdict == Verdict::agree && found.slack > std::max(statistical, usual_doubt) + allowed_at_zero)
      judgement = {.reason = outcome.exact_decided ? "" : "the simulation cannot tell this value from those near it"};
    if (judgement.verdict == Verdict::disagree && std::isinf(estimate.trials) && found.slopes.begin()->first.argument)
      judgement.reason = "the simulation's confidence interval excludes the value";
    outcome.claimed = outcome.claimed.value_or(claimed);
    outcome.simulated = estimate.value;
    if (judgement.deviation) {
      outcome.std_error = estimate.std_error;
      outcome.deviation = (estimate.value - claimed) / estimate.std_error;
    }
    if (outcome.reason.empty()) outcome.reason = judgement.reason.empty() ? estimate.warning : judgement.reason;
    outcome.add_evidence(judgement.verdict, (judgement.resolution.value_or(0) + slack) / std::abs(claimed));
  }

  [[nodiscard]] double slack_at(double value) const {
    return std::max(statement_.tolerance * std::abs(value), statement_.half_unit * (1 + tie_slack));
  }

  Number left(Readings& readings) const { return evaluator_of(*statement_.left, left_inputs_, readings)(); }

  Number right(Readings& readings) const {
    if (of_function_) return right_side_.amended(*of_function_);
    return right_side_.amended(evaluator_of(*statement_.right, right_side_.inputs(), readings)());
  }

  static void require_value(const Expression& side, const Inputs& inputs, Readings& readings) {
    formula::Evaluator evaluator = evaluator_of(side, inputs, readings);
    evaluator.require_finite(evaluator());
  }

  const Statement& statement_;
  Sides sides_;
  Inputs left_inputs_;
  RightSide right_side_;
  std::optional<double> of_function_;
};

}  // namespace

ClaimOutcome check_value(const Statement& statement, const Result& result, double alpha, const FurtherRuns& runs) {
  const ValueCheck check(statement, result);
  ClaimOutcome outcome;
  check.hold_to_exact(outcome);
  check.hold_to_simulation(outcome, alpha, Readings::Prefer::simulated, runs);
  // A metric without a usable error bar may have an exact value, which then leaves the verdict to the others.
  if (outcome.applies && outcome.verdict == Verdict::inconclusive && !outcome.deviation && !outcome.exact &&
      result.exact) {
    ClaimOutcome mixed;
    check.hold_to_simulation(mixed, alpha, Readings::Prefer::exact, runs);
    if (mixed.verdict != Verdict::inconclusive) return mixed;
  }
  return outcome;
}

}  // namespace slotq::study
