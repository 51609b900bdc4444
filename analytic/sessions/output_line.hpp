#pragma once

#include "analytic/chains.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::sessions {

// The line on its closed class, in Kim's notation. A state is that of the slot about to be served.
struct OutputLine {
  explicit OutputLine(const Line& line);

  [[nodiscard]] Index states() const { return access.size(); }

  Column access;
  Mat p;     // the transitions
  Mat p0;    // ... in a slot without access
  Mat p1;    // ... in a slot with access
  Mat wait;  // (I - P0)^-1: the slots up to the next access, by state
  Mat s;     // (I - P0)^-1 P1: the state after the next access; thesis (9.49) at z = 1
  PoissonEquation poisson;
  Row pi;
  double mu;  // the mean access
  // The solution of Poisson's equation for the access. For each starting state, it is the expected number of future
  // accesses in excess of mu per slot. It is -xi'(1) of Kim (8).
  Column lead;
};

}  // namespace slotq::analytic::sessions
