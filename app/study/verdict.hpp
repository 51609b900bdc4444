#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sim/statistics/estimates.hpp"

// Holds one value, or one tail, against its simulation. docs/methods/statistics.md gives the rules.
namespace slotq::study {

enum class Verdict : std::uint8_t { agree, disagree, inconclusive };

const char* name_of(Verdict verdict);

// The verdict on two things together. They agree only if both do, and disagree if either does.
constexpr Verdict worse_of(Verdict first, Verdict second) {
  if (first == Verdict::disagree || second == Verdict::disagree) return Verdict::disagree;
  return first == Verdict::agree ? second : first;
}

struct Judgement {
  Verdict verdict = Verdict::inconclusive;
  std::optional<double> deviation{};   // the estimate less the value, in standard errors
  std::optional<double> resolution{};  // the largest difference that would have passed
  std::string reason{};                // for a verdict that the deviation and the estimate's warning do not explain

  // Too far off to agree, and not far enough to disagree.
  [[nodiscard]] bool is_in_doubt() const { return verdict == Verdict::inconclusive && deviation; }
};

// The chance of `disagree` for a true value is at most `alpha`. Differences below 1e-9 times the value, or times
// `scale` if that is larger, are rounding.
Judgement judge(const sim::Estimate& estimate, double value, double alpha, double scale = 0);

struct TailJudgement {
  Judgement worst;                     // a point that disagrees, or else the one that deviates most
  std::size_t worst_at = 0;            // its index
  std::optional<double> checked_to{};  // the smallest probability that had an error bar to be held against
};

// The same for every point of a tail at once.
TailJudgement judge_tail(const sim::DistributionEstimate& estimate, const std::vector<double>& tail, double alpha);

}  // namespace slotq::study
