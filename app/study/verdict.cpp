#include "app/study/verdict.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::study {
namespace {

constexpr double rounding = 1e-9;          // the relative difference that the rounding of long sums can explain
constexpr double negligible_share = 1e-6;  // of that rounding; what is smaller is the last bits of a double
constexpr double rounded_zero = 1e-12;     // an exact 0 may come out this large, and has no relative error
constexpr double largest_unseen_ratio =
    1000;  // a value that was never met is taken to be at most this many times the usual one
constexpr double farthest_agreement = 5;  // in standard errors; a normal estimate goes further once in two million

// A probability or rate with too few events for an error bar.
Judgement judge_by_bounds(const sim::Estimate& estimate, double events, double value, double alpha) {
  const bool near_one = estimate.high == 1 && estimate.value > 0.5;
  const double seen = std::max(0.0, near_one ? 1 - estimate.value : estimate.value);
  const double claimed = std::max(0.0, near_one ? 1 - value : value);
  const double slack = near_one ? rounding : 0;
  // Too few: were the value true, this many independent events would have been all but certain (Chernoff's bound).
  // The events that were seen may have been small ones, hence the factor on them.
  const double surprise = std::log(2 / alpha);
  const double most = seen * surprise + 2 * (surprise + events) / estimate.trials;
  // Too many: Markov's inequality, which needs no independence.
  const double least = seen * alpha / 2;
  if (claimed > most + slack || claimed + slack < least || value < -rounding)
    return {.verdict = Verdict::disagree, .resolution = most, .reason = "the one-sided bound excludes the value"};
  return {.resolution = most};
}

// A quantity that every replication found the same.
Judgement judge_constant(const sim::Estimate& estimate, double gap, double alpha) {
  // Other values may be too rare to have been met. One would have to be very large to make up more than this.
  const double unseen =
      largest_unseen_ratio * std::max(1.0, std::abs(estimate.value)) * std::log(1 / alpha) / estimate.trials;
  if (gap > unseen)
    return {.verdict = Verdict::disagree, .resolution = unseen, .reason = "the simulated value never varied"};
  return {.resolution = unseen,
          .reason = "the simulated value never varied, and the difference could lie in events too rare for this run"};
}

// A disagreement outranks a point in doubt, which outranks an agreement, which outranks no verdict.
int severity_of(const Judgement& judgement) {
  if (judgement.verdict == Verdict::disagree) return 3;
  if (judgement.is_in_doubt()) return 2;
  return judgement.verdict == Verdict::agree ? 1 : 0;
}

}  // namespace

const char* name_of(Verdict verdict) {
  if (verdict == Verdict::agree) return "agree";
  return verdict == Verdict::disagree ? "disagree" : "inconclusive";
}

Judgement judge(const sim::Estimate& estimate, double value, double alpha, double scale) {
  if (!std::isfinite(value)) return {.reason = "no run of finite length can confirm an infinite value"};
  if (estimate.unreliable_run) return {};
  const double gap = std::abs(estimate.value - value);
  const double rounded = rounding * std::max(scale, std::abs(value));
  if (estimate.few_events) {
    if (*estimate.few_events == 0 && gap <= negligible_share * rounded) return {.verdict = Verdict::agree};
    return judge_by_bounds(estimate, *estimate.few_events, value, alpha);
  }
  if (!estimate.warning.empty()) return {};
  if (estimate.std_error <= negligible_share * rounded) {
    if (gap <= rounded || (estimate.value == 0 && gap <= rounded_zero))
      return {.verdict = Verdict::agree, .resolution = rounded};
    return judge_constant(estimate, gap, alpha);
  }
  const double allowed =
      sim::critical_deviation(estimate.degrees_of_freedom, estimate.roughness, alpha) * estimate.std_error +
      std::log(1 / alpha) * estimate.unseen_event + rounded;
  Judgement judgement{.verdict = gap <= allowed ? Verdict::agree : Verdict::disagree,
                      .deviation = (estimate.value - value) / estimate.std_error,
                      .resolution = allowed};
  if (judgement.verdict == Verdict::disagree || gap <= farthest_agreement * estimate.std_error) return judgement;
  if (gap <= rounded) return {.verdict = Verdict::agree, .resolution = allowed};
  judgement.verdict = Verdict::inconclusive;
  judgement.reason =
      "it is too far off to agree, but the error bar is too rough to rule the value out; a longer run would settle it";
  return judgement;
}

TailJudgement judge_tail(const sim::DistributionEstimate& estimate, const std::vector<double>& tail, double alpha) {
  const std::size_t points = estimate.truncated ? std::min(tail.size(), estimate.tail.size()) : tail.size();
  const auto rank = [](const Judgement& j) { return std::pair(severity_of(j), std::abs(j.deviation.value_or(0))); };
  TailJudgement result;
  bool any_error_bar = false;
  bool all_agree = true;
  for (std::size_t i = 0; i < points; ++i) {
    const Judgement point = judge(estimate.tail_point(i), tail[i], alpha / static_cast<double>(points));
    if (point.deviation) result.checked_to = tail[i];
    any_error_bar |= point.deviation.has_value();
    all_agree &= point.verdict == Verdict::agree;
    if (rank(point) <= rank(result.worst)) continue;
    result.worst = point;
    result.worst_at = i;
  }
  // That a delay is above 0 on both sides says nothing about the rest.
  if (result.worst.verdict == Verdict::agree && !any_error_bar && !all_agree)
    result.worst = {.reason = "no point of the tail had enough events for an error bar"};
  return result;
}

}  // namespace slotq::study
