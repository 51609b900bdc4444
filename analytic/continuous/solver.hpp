#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// Every continuous-time model. Content and delay are known for one server with any service laws, and for several
// exponential ones; docs/reference/exact.md has the table.
const Coverage& coverage();
void solve(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic::continuous
