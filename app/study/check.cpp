#include "app/study/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "model/error.hpp"

namespace slotq::study {
namespace {

// The file is read at the first point where it is valid.
std::vector<std::string> claims_of_file(const Sweep& plan) {
  for (const Params& point : grid_points(plan.axes)) {
    try {
      return plan.model_at(0, point).claims;
    } catch (const InputError&) {
      if (plan.axes.empty()) throw;
    }
  }
  return {};
}

void require_claim_applies(const Claim& claim, const CheckedClaim& checked) {
  const auto applies = [](const auto& entry) { return entry.second.outcome.applies; };
  if (checked.points.empty() || std::any_of(checked.points.begin(), checked.points.end(), applies)) return;
  throw InputError(fmt::format("the claim \"{}\" is about {}, but {}. See slotq run for what the model has.",
                               claim.text, claim.name, checked.points.begin()->second.outcome.reason));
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

CheckResult check(Sweep plan, std::vector<Claim> claims, double tolerance, const VisitPoint& visit) {
  for (const std::string& text : claims_of_file(plan)) claims.push_back(parse_claim(text));
  if (claims.empty())
    throw InputError("there is no claim to check. Give --claim 'delay.mean=FORMULA', or \"claims\" in the model file.");
  // Half of the false-alarm rate goes to the claims, and half to the two sides of the model itself.
  plan.options.false_alarm_rate /= 2;
  const double alpha = plan.options.false_alarm_rate / static_cast<double>(plan.size() * claims.size());

  CheckResult checked;
  for (const Claim& claim : claims) checked.claims.push_back({.text = claim.text});
  const std::atomic<bool>* const stop = plan.options.simulate.stop;
  Deadline grace;  // shared by the points that a stop has cut short
  bool cut_short = false;
  checked.summary = run_points(plan, [&](const Point& point) {
    visit(point);
    if (!grace && is_raised(stop)) grace = end_of_grace();
    if (!point.result) return;
    const StopScope stoppable(grace ? nullptr : stop, grace);
    for (std::size_t i = 0; i < claims.size(); ++i) {
      ClaimOutcome outcome = check_claim(claims[i], *point.result, alpha, tolerance);
      cut_short |= outcome.cut_short;
      checked.claims[i].points[point.index] = {point.grid, std::move(outcome)};
    }
  });
  checked.summary.partial |= cut_short;

  // A part of the work may lack a metric that the whole would have.
  if (!checked.summary.partial && !plan.options.simulate.shard)
    for (std::size_t i = 0; i < claims.size(); ++i) require_claim_applies(claims[i], checked.claims[i]);
  return checked;
}

}  // namespace slotq::study
