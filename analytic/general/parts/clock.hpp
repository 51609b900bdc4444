#pragma once

#include <vector>

#include "analytic/general/budget.hpp"
#include "model/distribution.hpp"

namespace slotq::analytic::general {

struct Branch {
  int to;
  double p;
};

// The positive entries of a row of probabilities.
std::vector<Branch> branches_of(const std::vector<double>& row);

// What one tick does to a clock in some phase.
struct Tick {
  std::vector<Branch> goes_on{};
  double ends = 0;
};

// A discrete phase-type distribution, for a duration of at least one step (a tick). It starts in phase 0.
using Clock = std::vector<Tick>;

// The clock of a law, given that its value is above 0. Geometric and phase-type laws, and their shifts and mixtures,
// keep their few phases. For any other law the phase is the time gone by.
Clock clock_of(const Distribution& law, Budget& budget);

// Adds the phases of another clock, and returns the one in which that starts.
int append(Clock& clock, const Clock& other);

}  // namespace slotq::analytic::general
