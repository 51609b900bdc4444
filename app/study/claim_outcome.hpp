#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "app/study/claim.hpp"
#include "app/study/metric_formula.hpp"

namespace slotq::study {

// A claimed distribution, for a plot. A point that the formula does not give is a NaN.
struct ClaimedCurve {
  std::vector<double> tail;
  std::vector<double> pmf{};   // of an integer quantity
  std::vector<double> grid{};  // of a real-valued one
};

// One claim at one point. For a list or a pgf the values are those at the point where it fits worst: of the pmf if
// that was held against exact values, and else of the tail.
struct ClaimOutcome {
  Verdict verdict = Verdict::inconclusive;
  std::optional<double> claimed{};
  std::optional<double> exact{};
  std::optional<double> simulated{};
  std::optional<double> std_error{};   // of the simulated value less the claimed one
  std::optional<double> deviation{};   // of the simulation, in standard errors
  std::optional<double> resolution{};  // the relative error that would just have been detected
  std::optional<double> at{};
  bool at_pmf = false;
  std::optional<double> checked_to{};  // the smallest tail probability that was tested
  std::optional<ClaimedCurve> curve{};
  std::string reason{};
  bool exact_decided = false;  // the exact side gave a verdict
  bool applies = true;         // the result has what the claim is about
  bool cut_short = false;      // a stop ended the work

  // Of the claimed value, against the exact one or else the simulated one. Nothing if that is not a finite number.
  [[nodiscard]] std::optional<double> relative_error() const;
  // A disagreement stands, whatever else is added.
  void add_evidence(Verdict evidence, std::optional<double> its_resolution);
};

// Gives the runs that show how a result's metrics vary together; see further_runs().
using FurtherRuns = std::function<const std::vector<sim::Estimates>&()>;

// Holds the claim against whichever sides the result has; a disagreement with either fails it. `alpha` is the chance
// that the simulation fails a true claim. Throws InputError if the claim's formula has no value.
ClaimOutcome check_claim(const Statement& statement, const Result& result, double alpha, const FurtherRuns& runs = {});

// The two kinds of claim, and what they share.
ClaimOutcome check_value(const Statement& statement, const Result& result, double alpha, const FurtherRuns& runs);
ClaimOutcome check_distribution(const Statement& statement, const Result& result, double alpha);
ClaimOutcome outcome_without(const Probe& missing);

// The right side of a statement at one point, with its amendment.
class RightSide {
 public:
  RightSide(const Statement& statement, const Model& model);

  [[nodiscard]] const Inputs& inputs() const { return inputs_; }
  [[nodiscard]] Number amended(const Number& value) const { return value * factor_ + offset_; }

 private:
  Inputs inputs_;
  Number offset_ = 0;
  Number factor_ = 1;
};

}  // namespace slotq::study
