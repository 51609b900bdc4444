#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The steady state of one server with semi-Markov services of any laws, and any input. This is Rusek and Papir's
// M/SM/1/b, and the extension to MAP arrivals that they leave open, with or without a capacity.
void solve_semi_markov(const Model& model, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
