#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The steady state of a queue with phase-type services and no capacity: Dudin and Lee's model, and MAP/PH/1.
void solve_unbounded(const Model& model, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
