#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "app/study/claim_outcome.hpp"
#include "app/study/points.hpp"

namespace slotq::study {

struct ClaimAtPoint {
  Params grid;
  ClaimOutcome outcome;
};

// One claim over the whole grid.
struct CheckedClaim {
  std::string text;
  std::optional<Statement> statement{};          // unless the model is valid at no point
  std::vector<std::string> hints{};              // what it does match, if it fails
  std::map<std::size_t, ClaimAtPoint> points{};  // by index; a point that has no result is left out

  // The worst of its points, and inconclusive if it has none.
  [[nodiscard]] Verdict verdict() const;
};

struct CheckResult {
  Summary summary{};  // its verdict is on the model's own two sides
  std::vector<CheckedClaim> claims{};

  // The worst of the claims. A disagreement between the model's two sides fails the check as well.
  [[nodiscard]] Verdict verdict() const;
};

// Holds the claims, and those of the first model's file, against every point. Throws InputError if there is no claim,
// or if no point has what a claim is about. `tolerance` is the relative difference from an exact value that passes.
CheckResult check(Sweep plan, std::vector<Claim> claims, std::optional<double> tolerance, const VisitPoint& visit);

}  // namespace slotq::study
