#pragma once

#include "model/markov_chain.hpp"

namespace slotq::sim {

// The mixing time of a chain in total variation, to within a factor of two. It is that of the lazy chain, so that a
// periodic chain also has one.
double mixing_steps(const Matrix& transitions);

}  // namespace slotq::sim
