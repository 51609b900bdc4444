#pragma once

#include "sim/simulate.hpp"

namespace slotq::sim {

// Runs the rare-event simulation that options.rare asks for. Its estimates replace the plain ones of `simulation` where
// they are more precise. Notes in `simulation` say where they do not reach the probability wanted, or why no method
// applies.
void add_far_tails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation);

}  // namespace slotq::sim
