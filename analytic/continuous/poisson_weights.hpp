#pragma once

#include "analytic/band.hpp"

namespace slotq::analytic::continuous {

// The Poisson probabilities that are above `floor` times the largest.
Band poisson_weights(double mean, double floor);

// A count that a Poisson variable exceeds with a probability below 1e-20.
double poisson_ceiling(double mean);

}  // namespace slotq::analytic::continuous
