#pragma once

#include "analytic/continuous/sojourn.hpp"

namespace slotq::analytic::continuous {

// An admitted session lasts H + max(V, E): H from its first request to its last, V the delay of that one, and E
// until the token is back. This is Dudin and Lee's session sojourn time, with their (7) corrected.
void add_session_delay(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       const Sojourns& sojourns, Results& results);

}  // namespace slotq::analytic::continuous
