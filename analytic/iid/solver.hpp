#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic::iid {

// Slotted arrivals that are independent from slot to slot, on a line whose access does not depend on its state.
const Coverage& coverage();
void solve(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic::iid
