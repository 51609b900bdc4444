#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// The further quantities that depend on the arrivals alone: arrivals_per_slot, active_sessions and session_age.
void solve_arrival_laws(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic
