#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// Runs the solvers that cover the model. If none does, the solution holds only a note that names the part
// of the model that is out of reach.
Solution solve(const Model& model, const SolveOptions& options = {});

}  // namespace slotq::analytic
