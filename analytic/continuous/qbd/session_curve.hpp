#pragma once

#include <string>
#include "analytic/continuous/qbd/level_matrices.hpp"
#include "analytic/continuous/results.hpp"

namespace slotq::analytic::continuous {

// The tail curve of session_delay, by uniformization of the chain of one tagged session.
//
// Near load 1 that chain has too many levels. But a session that finds a long queue sends all its requests, and returns
// its token, before the server can run out of work. Its delay is then just the work that it finds plus the work that
// arrives up to its last request. That sum, called the session's work here, has a matrix-exponential law at any load.
// So the chain is followed only from the low levels, and the other sessions' share of the tail is that of their work.
void add_session_curve(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       const std::string& method, Results& results, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
