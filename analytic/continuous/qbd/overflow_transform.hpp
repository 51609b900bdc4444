#pragma once

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/qbd/markov_queue.hpp"

namespace slotq::analytic::continuous {

// The Laplace transform of the tail of the time to overflow, for a QBD that starts with `content` present. It is NaN at
// a real s where it diverges.
Complex overflow_transform(const StartedQueue& queue, Index content, Index capacity, Complex s, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
