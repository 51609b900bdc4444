#pragma once

#include "analytic/general/budget.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::general {

// The slots that the slowest chain of the line or of a source needs on average to reach its likeliest state, from the
// state that takes longest; at least 1.
double time_scale_of(const SlottedQueue& queue, Budget& budget);

}  // namespace slotq::analytic::general
