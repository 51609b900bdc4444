#pragma once

#include "model/error.hpp"
#include "model/model.hpp"

namespace slotq::sim {

// A valid model that is too large for the simulator. The solvers may still take it.
class TooLargeToSimulate : public ModelError {
 public:
  using ModelError::ModelError;
};

// Throws TooLargeToSimulate if the slotted model itself shows that it would pass the limit on active sessions or on
// packets present. The engines guard the same limits as they run, for what only a run can show.
void require_within_limits(const Model& model);

}  // namespace slotq::sim
