#pragma once

#include "sim/engine.hpp"

namespace slotq::sim {

// Simulates any continuous-time model. Throws InputError if even a single service would take too long to draw.
std::unique_ptr<Engine> make_event_engine(const Model& model);

}  // namespace slotq::sim
