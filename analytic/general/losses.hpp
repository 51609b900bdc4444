#pragma once

#include <optional>

#include "analytic/general/steady_state.hpp"

namespace slotq::analytic::general {

// Packets per slot. Each rate is summed separately, since either may be tiny.
struct Flow {
  double admitted = 0;
  double lost = 0;

  [[nodiscard]] double loss() const { return lost / (admitted + lost); }
};

// Of one class, or of all, at a buffer with a capacity.
Flow flow_of(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget);

}  // namespace slotq::analytic::general
