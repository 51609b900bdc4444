#pragma once

#include "analytic/general/budget.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::general {

// The longest mean first-passage time to the likeliest state, over all states of the line's chain and the sources'
// chains. It is in slots, and at least 1.
double time_scale_of(const SlottedQueue& queue, Budget& budget);

}  // namespace slotq::analytic::general
