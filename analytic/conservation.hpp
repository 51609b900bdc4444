#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// Adds what holds in any slotted model, where the solution lacks it: the throughput without a capacity, the share
// of slots in which the server has work, and Little's law between the mean content and the mean delay.
void add_conservation_laws(const Model& model, Solution& solution);

}  // namespace slotq::analytic
