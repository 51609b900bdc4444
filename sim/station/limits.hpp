#pragma once

#include "model/error.hpp"
#include "model/model.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// A valid model that is too large for the simulator. The solvers may still take it.
class TooLargeToSimulate : public ModelError {
 public:
  using ModelError::ModelError;
};

inline constexpr const char* solver_has_no_limit = "The limit is the simulator's; slotq solve does not have it.";

// Whether the values above `limit` make up a notable share of the law's mean.
bool often_exceeds(const Distribution& law, double limit);

// Throws TooLargeToSimulate if the slotted model itself shows that it would pass the limit on packets present. A
// station guards the same limit as it runs, for what only a run can show.
void require_within_limits(const Model& model, const ArrivalScales& arrivals);

}  // namespace slotq::sim
