#pragma once

#include "analytic/sessions/matrix_pgf.hpp"
#include "analytic/sessions/output_line.hpp"

namespace slotq::analytic::sessions {

struct Passage {
  Mat g;         // the state of the line when the work first falls by 1
  Row idle;      // the law of the line's state, given that the system is empty
  double error;  // an estimate for both, in absolute terms
};

// The stochastic solution of G = (P1 + P0 G) a(G), of which there is one. Throws OutOfReach if it is not found, and
// OutOfWork, at once if that can be foreseen.
Passage solve_passage(const OutputLine& line, const Traffic& traffic, WorkMeter& meter);

}  // namespace slotq::analytic::sessions
