#pragma once

#include "analytic/iid/queue.hpp"

// The content in given slots, by carrying the law of the whole state forward, with any policy and capacity.
namespace slotq::analytic::iid {

void solve_transient(const Model& model, const Queue& queue, Findings& findings);

}  // namespace slotq::analytic::iid
