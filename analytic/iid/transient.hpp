#pragma once

#include "analytic/iid/queue.hpp"

// The content in given slots, by the forward equations for the distribution of the whole state. Any N-, T- or NT-policy
// and any capacity are allowed.
namespace slotq::analytic::iid {

void solve_transient(const Model& model, const Queue& queue, Findings& findings);

}  // namespace slotq::analytic::iid
