#pragma once

#include "analytic/continuous/markov_queue.hpp"

namespace slotq::analytic::continuous {

// Neuts's matrices of a QBD with infinitely many levels, which is killed at the same rate in every state.
struct LevelMatrices {
  Mat g;          // the phase in which the level below is first reached
  Column killed;  // the probability that it never is
  Mat stay;       // the time spent on a level before that
  Mat r;          // the time spent on the next level up, for each unit spent on this one
};

// Latouche and Ramaswami's logarithmic reduction, with every inverse taken free of subtraction.
LevelMatrices reduce_levels(const Blocks& blocks, double kill_rate, WorkMeter& meter);

// The largest entry of up + R local + R^2 down, each relative to the rate at which its column's phase is left.
double residual(const Blocks& blocks, const Mat& r);

// The steady state without a capacity: level i has the probabilities empty R^i.
struct GeometricLevels {
  Mat g;
  Mat r;
  Row empty;
  double decay;  // the spectral radius of R
};

}  // namespace slotq::analytic::continuous
