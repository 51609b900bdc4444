#pragma once

#include <vector>

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// Adds what the conservation laws give and the solvers did not. A law that does not know one of the model's features
// is not applied; if no law knows that feature, a note says so.
void add_conservation_laws(const Model& model, const SolveOptions& options, Solution& solution);

std::vector<const Coverage*> conservation_coverages();

}  // namespace slotq::analytic
