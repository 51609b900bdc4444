#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// Every continuous-time model. Content and delay are known if the services are of phase type or the arrivals are
// Poisson; docs/reference/continuous.md has the table.
const Coverage& coverage();
void solve(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic::continuous
