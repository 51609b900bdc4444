#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

// The mean content of a queue with sessions under an NT-policy, whatever the sessions' lengths.
namespace slotq::analytic::policy_means {

const Coverage& coverage();

void solve(const Model& model, const SolveOptions& options, Solution& solution);

}  // namespace slotq::analytic::policy_means
