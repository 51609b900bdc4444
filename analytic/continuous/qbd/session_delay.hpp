#pragma once

#include "analytic/continuous/qbd/level_matrices.hpp"
#include "analytic/continuous/results.hpp"

namespace slotq::analytic::continuous {

// The delay of an admitted session at a single server. It lasts H + max(V, E), where H is the time from its first
// request to its last, V is the delay of that last request, and E is the wait until the token is back. This is Dudin
// and Lee's session sojourn time, with their (7) corrected.
void add_session_delay(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       Results& results);

}  // namespace slotq::analytic::continuous
