#include "analytic/general/delays/durations.hpp"

#include <algorithm>
#include <numeric>

#include "analytic/general/chain/stepper.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::general {

std::vector<double> Durations::shares_of(const std::function<bool(const Cohort&)>& includes) const {
  std::vector<double> shares;
  for (const Cohort& cohort : cohorts_) shares.push_back(includes(cohort) ? cohort.rate : 0);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (total == 0) return {};
  for (double& share : shares) share /= total;
  return shares;
}

// Let N be the fundamental matrix of expected visits, and f the distribution after the first slot. Then f N 1 is E[X],
// and f N N 1 is E[X (X + 1) / 2].
Durations::Sums Durations::mixed_sums(const std::vector<double>& shares) {
  Sums mixed{0, 0};
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] == 0) continue;
    if (!sums_[i]) {
      const Chain& chain = *cohorts_[i].chain;
      Weights after_first;
      chain.transitions().send(cohorts_[i].start, after_first);
      const Weights visits = chain.visits(after_first);
      sums_[i] = {visits.sum(), report_.wants_variances() ? 2 * chain.visits(visits).sum() - visits.sum() : 0};
    }
    mixed.first += shares[i] * sums_[i]->first;
    mixed.second += shares[i] * sums_[i]->second;
  }
  return mixed;
}

double Durations::mean(const std::function<bool(const Cohort&)>& includes) {
  return mixed_sums(shares_of(includes)).first + (1 - uncounted_);
}

void Durations::add(const std::string& quantity, const std::function<bool(const Cohort&)>& includes) {
  // Below this squared coefficient of variation, E[X^2] - E[X]^2 has lost four digits or more, and the variance is
  // summed from the probabilities. If those cost too much, it stands as long as it has lost at most six.
  constexpr double nearly_constant_scv = 1e-4;
  constexpr double least_scv = 1e-6;
  const std::vector<double> shares = shares_of(includes);
  if (!report_.wants(quantity) || shares.empty()) return;
  const auto [first, second] = mixed_sums(shares);
  mixtures_.push_back({quantity, shares, mean(includes)});
  report_.statistic(quantity, Statistic::mean, mixtures_.back().mean);
  if (!report_.wants_variances()) return;
  const double variance = second - first * first;
  if (variance >= nearly_constant_scv * first * first)
    return report_.statistic(quantity, Statistic::variance, variance);
  std::vector<Mixture> whole{mixtures_.back()};
  step_through(whole, budget_.negligible());
  if (whole.front().tail.back() < budget_.negligible()) {
    Band law{0, whole.front().pmf};
    law.trim_front(0);
    report_.statistic(quantity, Statistic::variance, law.variance());
  } else if (variance >= least_scv * first * first) {
    report_.statistic(quantity, Statistic::variance, variance);
  } else {
    report_.note("Left out: the variance of " + quantity + ", since it is too small beside the squared mean.");
  }
}

// All cohorts are advanced together, so that each mixture is complete up to the slot at which the work runs out.
void Durations::step_through(std::vector<Mixture>& mixtures, double last_tail) {
  // A list that will not even reach its mean is given up after this share of the work.
  constexpr double share_for_a_head = 1.0 / 8;
  constexpr double values_of_a_head = 65536;  // if the mean lies past the end of the longest list
  std::map<const Chain*, Stepper> steppers;
  std::vector<Weights> present;
  for (const Cohort& cohort : cohorts_) present.push_back(cohort.start);
  std::vector<Mixture*> open;
  for (Mixture& mixture : mixtures) {
    mixture.pmf.assign(1 - uncounted_, 0);
    mixture.tail.assign(1 - uncounted_, 1);
    open.push_back(&mixture);
  }
  const double allowance = budget_.meter().left();
  std::vector<double> ended(cohorts_.size());
  std::vector<double> left(cohorts_.size());
  try {
    while (!open.empty()) {
      for (std::size_t i = 0; i < cohorts_.size(); ++i) {
        if (std::none_of(open.begin(), open.end(), [&](const Mixture* mixture) { return mixture->shares[i] > 0; }))
          continue;
        Stepper& stepper = steppers.try_emplace(cohorts_[i].chain.get(), *cohorts_[i].chain, budget_).first->second;
        ended[i] = stepper.advance(present[i], budget_.negligible());
        left[i] = present[i].sum();
      }
      const double spent = allowance - budget_.meter().left();
      std::erase_if(open, [&](Mixture* mixture) {
        mixture->pmf.push_back(dot(mixture->shares.data(), ended.data(), ended.size()));
        mixture->tail.push_back(std::min(1.0, dot(mixture->shares.data(), left.data(), left.size())));
        const auto values = static_cast<double>(mixture->tail.size());
        const bool is_hopeless = (spent > share_for_a_head * allowance && mixture->mean / values * spent > allowance) ||
                                 (mixture->mean > limits::listed_values && values == values_of_a_head);
        return mixture->tail.back() < last_tail || values == limits::listed_values || is_hopeless;
      });
    }
  } catch (const OutOfWork&) {
    for (Mixture* mixture : open)
      if (mixture->tail.empty()) throw;
  }
}

void Durations::list() {
  step_through(mixtures_, report_.last_tail());
  for (Mixture& mixture : mixtures_) report_.list(mixture.name, std::move(mixture.pmf), std::move(mixture.tail));
}

}  // namespace slotq::analytic::general
