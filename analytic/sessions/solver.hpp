#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

// Sessions and trains on any line, and iid arrivals on a Markov line: fifo, always on, without a capacity.
// docs/methods/sessions.md has the method. It is checked against the reference cases, the papers' closed forms, and
// the simulator on random models.
namespace slotq::analytic::sessions {

const Coverage& coverage();
void solve(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic::sessions
