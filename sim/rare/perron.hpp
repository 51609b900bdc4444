#pragma once

#include <vector>

#include "model/markov_chain.hpp"

// Exponential tilting of a Markov additive process. If A[i][j] is E[z^(what a slot adds); the next state is j | the
// state is i], the expectation of z^(the total) grows by the Perron root of A in each slot. With its right eigenvector
// h, the tilted chain goes from i to j in proportion to A[i][j] h[j].
//
// The log-ratios are computed from the probabilities that are really used. So an error in h adds variance, but no bias.
namespace slotq::sim {

struct Perron {
  double root;
  std::vector<double> vector;  // its largest entry is 1
};

// The Perron root and vector of the matrix whose row i is factors[i] times that of `matrix`. They are found by the
// power method, from the vector `start`.
Perron perron_of(const Matrix& matrix, const std::vector<double>& factors, std::vector<double> start);

// The same for the states of positive stationary probability alone, which are all that a stationary source visits.
// The others get the entry 1. The root is infinite if a factor is.
Perron perron_of_recurrent(const Matrix& matrix, const std::vector<double>& factors,
                           const std::vector<double>& stationary);

// One row of a transition matrix, tilted by a Perron vector.
struct TiltedMove {
  TiltedMove(std::vector<double> row, const std::vector<double>& perron);

  std::vector<double> chances;
  double log_leave;  // the log-ratio of a move to j is this plus log perron[j]
};

}  // namespace slotq::sim
