#pragma once

#include "analytic/general/steady_state.hpp"

namespace slotq::analytic::general {

// The law of the content of one class under fifo, for one server and one service law. Throws OutOfReach otherwise.
Band class_content_under_fifo(SteadyState& steady, PacketClass packet_class, Budget& budget);

}  // namespace slotq::analytic::general
