#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// Runs the solvers that cover the model. Where none does, a note names the part of the model that is out of reach,
// and the solution holds what follows from conservation laws. Every answer passes the checks of audit.hpp.
Solution solve(const Model& model, const SolveOptions& options = {});

// What each solver and each conservation law knows.
std::vector<const Coverage*> solver_coverages();

}  // namespace slotq::analytic
