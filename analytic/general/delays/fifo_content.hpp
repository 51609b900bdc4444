#pragma once

#include <optional>

#include "analytic/general/steady_state.hpp"

namespace slotq::analytic::general {

// The law of the content of one class, or of all, where the steady state does not count it. Throws OutOfReach unless
// the packets leave one by one in the order in which they came.
Band content_under_fifo(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget);

}  // namespace slotq::analytic::general
