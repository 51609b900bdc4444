#pragma once

#include "analytic/continuous/embedded/transient_queue.hpp"

namespace slotq::analytic::continuous {

// The content's distribution at a time above 0, from its transform, to an absolute error well below 1e-6. Throws
// OutOfReach if the series does not get there.
std::vector<double> invert_content(TransientQueue queue, double time, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
