#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic::general {

const Coverage& coverage();

// Adds the steady-state quantities of the first station that `found` lacks. The reference cases and the simulation
// check it, and so do the closed forms of the other solvers where they apply.
void solve(const Model& model, const SolveOptions& options, const Solution& found, Solution& solution);

}  // namespace slotq::analytic::general
