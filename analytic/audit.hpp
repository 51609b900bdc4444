#pragma once

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// The relative miss that a check allows. A value is called exact if it errs by less than 1e-7, and a check joins
// several.
inline constexpr double audit_tolerance = 1e-6;

// Holds a solver's answer to what is true of every queue, and removes what fails, with a note. The checks are that
//   - every value is a number, and is finite unless the model has a power law;
//   - probabilities lie in [0, 1], means and variances are not negative, and poles are at least 1;
//   - a mean delay is at least the mean service time;
//   - a listed law has mass 1 and a tail that never rises, and fits the mean and the variance of its quantity;
//   - Little's law holds, offered packets are either served or lost, and the phases' probabilities sum to 1.
// The model's catalogue says what each value is. The bound by the service time, Little's law and the balance of served
// and lost packets are checked only if their Coverage knows the model's features.
// The content and the delays rest on the same steady state, so a fault in one of them takes them all away.
void withdraw_wrong_values(const Model& model, Solution& solution);

}  // namespace slotq::analytic
