#pragma once

#include "analytic/iid/queue.hpp"

// Non-preemptive absolute priority, with a service law for each class. Checked by the priority cases in tests/cases,
// and as the limit of many reservations.
namespace slotq::analytic::iid {

Pgf priority_high_delay(const Queue& queue, const Grid& grid);
void solve_priority_delay(const Queue& queue, Findings& findings);

}  // namespace slotq::analytic::iid
