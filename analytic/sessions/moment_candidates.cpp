#include "analytic/sessions/moment_candidates.hpp"

#include <fmt/core.h>

#include <cmath>

#include "analytic/out_of_reach.hpp"
#include "analytic/work.hpp"
#include "model/spelling.hpp"

namespace slotq::analytic::sessions {
namespace {

// Bounds on the relative error of a moment.
constexpr double settled_error = 1e-10;     // within it, no other route is tried
constexpr double exact_error = 1e-7;        // within it, the value is called exact
constexpr double approximate_error = 1e-2;  // within it, the value is still shown, as an approximation

bool is_within(const Estimate& estimate, double relative_error) {
  return std::isfinite(estimate.error) && estimate.error <= relative_error * estimate.value;
}

}  // namespace

// The first offer is a closed form, and keeps its place unless it has lost digits.
void MomentCandidates::offer(const std::string& metric, const Estimate& estimate, const std::string& method) {
  const auto [known, is_first] = offers_.try_emplace(metric, Offer{estimate, method});
  if (!is_first && !is_within(known->second.estimate, settled_error)) known->second = {estimate, method};
}

void MomentCandidates::record_failure(const std::string& metric, const std::string& reason) {
  failures_.try_emplace(metric, reason);
}

bool MomentCandidates::wants_better(const std::string& quantity, bool with_variance) const {
  const auto is_good = [&](const std::string& metric) {
    return offers_.contains(metric) && is_within(offers_.at(metric).estimate, settled_error);
  };
  return !is_good(quantity + ".mean") || (with_variance && !is_good(quantity + ".variance"));
}

void MomentCandidates::publish(Solution& solution) const {
  std::map<std::string, std::vector<std::string>> missing;  // by reason
  for (const auto& [metric, offer] : offers_) {
    if (is_within(offer.estimate, exact_error)) {
      solution.metrics[metric] = {offer.estimate.value, offer.method};
    } else if (is_within(offer.estimate, approximate_error)) {
      solution.approximations[metric] = {offer.estimate.value,
                                         fmt::format("{}, to within about {:.0e}", offer.method, offer.estimate.error)};
    } else {
      missing["rounding or a cut series would spoil it, as the line is very slow or the sessions are very long"]
          .push_back(metric);
    }
  }
  for (const auto& [metric, reason] : failures_)
    if (!offers_.contains(metric)) missing[reason].push_back(metric);
  for (const auto& [reason, metrics] : missing) solution.notes.push_back(left_out_note(metrics, reason));
}

std::string reason_for_giving_up(double work_limit, const std::function<void()>& compute) {
  try {
    compute();
    return "";
  } catch (const OutOfWork&) {
    return past_work_limit(work_limit);
  } catch (const OutOfReach& error) {
    return error.what();
  }
}

std::string past_work_limit(double work_limit) {
  return fmt::format("the work would pass the limit of {:g} multiply-adds, which --work-limit raises", work_limit);
}

std::string left_out_note(const std::vector<std::string>& names, const std::string& reason) {
  return fmt::format("Left out: {}. The reason: {}.", comma_list(names), reason);
}

}  // namespace slotq::analytic::sessions
