#pragma once

#include <optional>
#include <vector>
#include "model/continuous.hpp"

namespace slotq {

// A session's number of requests as a discrete phase-type law. The first request puts the session in a phase drawn
// from `beta`. When a wait ends in phase i, the session sends a request and moves to phase j with probability s[i][j],
// or returns its token with probability exit[i].
struct SessionPhases {
  std::vector<double> beta;
  Matrix s;
  std::vector<double> exit;

  [[nodiscard]] std::size_t size() const { return beta.size(); }
};

// There is no result if the law needs more phases than a "ph" law may have. A law that is not of phase type, such as
// Poisson's, gets a phase for each value up to where its tail is lost in rounding.
std::optional<SessionPhases> session_phases(const TokenGate& gate);

}  // namespace slotq
