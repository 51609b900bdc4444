#pragma once

#include "analytic/sessions/output_line.hpp"
#include "analytic/sessions/traffic.hpp"

namespace slotq::analytic::sessions {

// A value, and an estimate of its error from rounding and from truncated series.
struct Estimate {
  double value = 0;
  double error = 0;
};

// Traffic on a line, with the probabilities of an empty system, on which every other result rests.
//
// Kim's X = U + Y adds to the content U the work Y that active sessions have yet to send. It is 0 exactly when U is,
// and it is the content of a queue with iid batches a(z): a chain of M/G/1 type. So no zeros of a determinant are
// needed, and blocking states, periods and repeated zeros are not special.
struct SessionQueue {
  // The traffic has a source. Throws OutOfReach if the iteration for G does not converge.
  SessionQueue(Traffic offered, const Line& output, double work_limit);

  Traffic traffic;
  OutputLine line;
  FactorialMoments batch;
  double lambda;            // work a slot
  Mat g;                    // the state of the line when X first falls by 1
  Row empty;                // P(U = 0, state)
  double rounding = 4e-15;  // the relative error of `empty`
};

}  // namespace slotq::analytic::sessions
