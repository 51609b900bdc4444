#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The moments and the tail curve of time_to_overflow, from its Laplace transform. That comes from the QBD, or from the
// chain of service starts if `embedded` is set.
void solve_overflow(const Model& model, bool embedded, Results& results);

}  // namespace slotq::analytic::continuous
