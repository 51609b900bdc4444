#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic::sessions {

// For a line with several states: line.mean_access, line.stationary.1, ..., line.correlation, and that at the lags
// which the model measures.
void add_line_figures(const Model& model, Solution& solution);

}  // namespace slotq::analytic::sessions
