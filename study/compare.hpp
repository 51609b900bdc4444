#pragma once

#include <map>
#include <string>

#include "analytic/solution.hpp"
#include "sim/estimates.hpp"
#include "study/verdict.hpp"

namespace slotq::study {

inline constexpr double default_false_alarm_rate = 1e-3;

struct Comparison {
  std::map<std::string, Judgement> metrics;
  std::map<std::string, TailJudgement> distributions;
  std::map<std::string, Judgement> balances;  // laws that hold in every model, judged from the simulation alone
  double false_alarm_rate = 0;
  // `disagree` if anything does; `agree` if no metric is in doubt, and the mean delay and content agree where both
  // sides have them.
  Verdict verdict = Verdict::inconclusive;
};

// Judges everything that both sides have. If the exact side is right, the chance of any disagreement is at most the
// false-alarm rate: half of it is shared among the metrics and balances, and half among the distributions (Bonferroni).
Comparison compare(const analytic::Solution& exact, const sim::Estimates& simulated,
                   double false_alarm_rate = default_false_alarm_rate);

}  // namespace slotq::study
