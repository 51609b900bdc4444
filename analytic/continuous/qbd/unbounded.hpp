#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The steady state of a queue with phase-type services and no capacity: Dudin and Lee's model, MAP/PH/1 and MAP/M/c.
void solve_unbounded(const Model& model, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
