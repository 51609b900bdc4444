#pragma once

#include "sim/simulate.hpp"

namespace slotq::sim {

// Runs the jobs for options.rare. Their estimates replace the plain ones of `simulation` where they are the better;
// its notes say where they fall short, or why no method applies.
void add_far_tails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation);

}  // namespace slotq::sim
