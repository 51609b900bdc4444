#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

// Priority among any number of classes that are independent of each other and from slot to slot, without preemption or
// with preemptive resume.
namespace slotq::analytic::iid {

const Coverage& priority_classes_coverage();

// Adds the delays, the waits and the contents that `found` lacks.
void solve_priority_classes(const Model& model, const SolveOptions& options, const Solution& found, Solution& solution);

}  // namespace slotq::analytic::iid
