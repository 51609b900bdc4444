#include "app/study/compare.hpp"

#include <algorithm>

namespace slotq::study {
namespace {

template <class Exact, class Simulated>
double in_both(const Exact& exact, const Simulated& simulated) {
  return static_cast<double>(
      std::count_if(exact.begin(), exact.end(), [&](const auto& entry) { return simulated.contains(entry.first); }));
}

// In light traffic hardly any packet waits, so the mean delay has no error bar of its own. By Little's law it is
// confirmed all the same if the mean content and the throughput are.
bool littles_law_confirms_delay(const Comparison& comparison, const sim::Estimates& simulated) {
  const auto agrees = [&](const char* name) {
    return comparison.metrics.contains(name) && comparison.metrics.at(name).verdict == Verdict::agree;
  };
  return agrees("content.mean") && agrees("throughput") && simulated.metrics.contains("delay.mean") &&
         !simulated.metrics.at("delay.mean").unreliable_run;
}

Verdict overall(const Comparison& comparison, const sim::Estimates& simulated) {
  const auto disagrees = [](const auto& entry) { return entry.second.verdict == Verdict::disagree; };
  const auto tail_disagrees = [](const auto& entry) { return entry.second.worst.verdict == Verdict::disagree; };
  if (std::any_of(comparison.metrics.begin(), comparison.metrics.end(), disagrees) ||
      std::any_of(comparison.balances.begin(), comparison.balances.end(), disagrees) ||
      std::any_of(comparison.distributions.begin(), comparison.distributions.end(), tail_disagrees))
    return Verdict::disagree;
  // A tail in doubt stays its own matter: its last points rest on a few dozen events, and stray that far now and then.
  const auto is_in_doubt = [](const auto& entry) { return entry.second.is_in_doubt(); };
  if (std::any_of(comparison.metrics.begin(), comparison.metrics.end(), is_in_doubt) ||
      std::any_of(comparison.balances.begin(), comparison.balances.end(), is_in_doubt))
    return Verdict::inconclusive;
  if (littles_law_confirms_delay(comparison, simulated)) return Verdict::agree;
  Verdict verdict = Verdict::inconclusive;
  for (const char* name : {"content.mean", "delay.mean"}) {
    const auto found = comparison.metrics.find(name);
    if (found == comparison.metrics.end()) continue;
    verdict = found->second.verdict;
    if (verdict != Verdict::agree) break;
  }
  return verdict;
}

}  // namespace

Comparison compare(const analytic::Solution& exact, const sim::Estimates& simulated, double false_alarm_rate) {
  Comparison comparison;
  comparison.false_alarm_rate = false_alarm_rate;
  const double scalars = in_both(exact.metrics, simulated.metrics) + static_cast<double>(simulated.balances.size());
  for (const auto& [name, known] : exact.metrics)
    if (const auto found = simulated.metrics.find(name); found != simulated.metrics.end())
      comparison.metrics[name] = judge(found->second, known.value, false_alarm_rate / 2 / scalars);
  for (const auto& entry : simulated.balances)
    comparison.balances[entry.first] = judge(entry.second, 0, false_alarm_rate / 2 / scalars, entry.second.scale);

  const double tails = in_both(exact.distributions, simulated.distributions);
  for (const auto& [name, known] : exact.distributions)
    if (const auto found = simulated.distributions.find(name); found != simulated.distributions.end())
      comparison.distributions[name] = judge_tail(found->second, known.tail, false_alarm_rate / 2 / tails);
  comparison.verdict = overall(comparison, simulated);
  return comparison;
}

}  // namespace slotq::study
