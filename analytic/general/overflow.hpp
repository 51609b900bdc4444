#pragma once

#include "analytic/general/delays/cohorts.hpp"
#include "model/model.hpp"

namespace slotq::analytic::general {

// The queue's own chain, from a transient's start until it ends with the first slot that loses a packet.
Cohort follow_to_overflow(const Queue& queue, Basis basis, const Transient& start, Budget& budget);

}  // namespace slotq::analytic::general
