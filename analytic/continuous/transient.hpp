#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The content at the model's transient times: by uniformization if the services are of phase type, and otherwise,
// for one server, from Rusek and Papir's transform.
void solve_transient(const Model& model, Results& results);

}  // namespace slotq::analytic::continuous
