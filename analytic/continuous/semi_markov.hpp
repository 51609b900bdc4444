#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The steady state of Poisson arrivals with semi-Markov service of any laws: Rusek and Papir's M/SM/1/b, and
// M/G/1/b. A queue without a capacity gets one so large that it makes no difference.
void solve_semi_markov(const Model& model, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
