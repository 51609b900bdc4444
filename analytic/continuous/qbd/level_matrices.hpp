#pragma once

#include "analytic/continuous/qbd/markov_queue.hpp"

namespace slotq::analytic::continuous {

// Neuts's matrices of a QBD with infinitely many levels, all with the full rates, which may be killed.
struct LevelMatrices {
  Mat g;          // the phase in which the level below is first reached
  Column killed;  // the probability that it never is
  Mat stay;       // the time spent on a level before that
  Mat r;          // the time spent on the next level up, for each unit spent on this one
};

// Latouche and Ramaswami's logarithmic reduction, with every inverse taken free of subtraction.
// The process is killed at the rate `kill` of its phase.
LevelMatrices reduce_levels(const Blocks& blocks, const Column& kill, WorkMeter& meter);

// The largest entry of up + R local + R^2 down, each relative to the rate at which its column's phase is left.
double residual(const Blocks& blocks, const Mat& r);

// The probabilities of the levels up to `top`, a column for each, scaled to a sum of 1. `excursions` has the rates at
// which the process leaves the top level upwards, by the phase in which it returns. The columns end early if the
// probabilities underflow.
Mat level_probabilities(const Blocks& blocks, Index top, Mat excursions, WorkMeter& meter);

// The steady state without a capacity, which is matrix-geometric (Neuts): with c servers, level c - 1 + i has the
// probabilities base() R^i.
struct GeometricLevels {
  Mat g;
  Mat r;
  Mat lowest;    // a column for each level on which an arrival finds a free server
  double decay;  // the spectral radius of R

  [[nodiscard]] Row base() const { return lowest.rightCols(1).transpose(); }
};

}  // namespace slotq::analytic::continuous
