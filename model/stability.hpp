#pragma once

#include "model/model.hpp"

namespace slotq {

// Refuses a slotted model that has no single steady state, by UnstableModel if the load is the cause. Where the laws
// alone cannot tell, it lists the station in `of_open_stability`. docs/reference/model-file.md has the rules.
void require_steady_state(Model& model);

}  // namespace slotq
