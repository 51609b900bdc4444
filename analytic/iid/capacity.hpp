#pragma once

#include "analytic/iid/queue.hpp"

// A finite capacity, at any load. Checked by the capacity case in tests/cases, and against the chain of single slots.
namespace slotq::analytic::iid {

void solve_capacity(const Queue& queue, std::size_t capacity, const std::optional<Policy>& policy, Findings& findings);

}  // namespace slotq::analytic::iid
