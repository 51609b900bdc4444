#pragma once

#include "model/markov_chain.hpp"

namespace slotq::sim {

// Steps until a chain has forgotten its state, within a factor of two. A period does not count as memory.
double mixing_steps(const Matrix& transitions);

}  // namespace slotq::sim
