#pragma once

#include <optional>

#include "analytic/general/steady_state.hpp"

namespace slotq::analytic::general {

// Packets a slot. Each is summed on its own, as either may be tiny.
struct Flow {
  double admitted = 0;
  double lost = 0;

  [[nodiscard]] double loss() const { return lost / (admitted + lost); }
};

// Of one class, or of all, at a buffer with a capacity.
Flow flow_of(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget);

}  // namespace slotq::analytic::general
