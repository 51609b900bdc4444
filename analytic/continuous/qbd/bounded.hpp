#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The steady state of a queue with phase-type services and a capacity, at any load. Nothing is subtracted, so a
// tiny loss keeps its digits.
void solve_bounded(const Model& model, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
