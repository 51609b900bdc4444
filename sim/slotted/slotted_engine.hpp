#pragma once

#include "sim/engine.hpp"

namespace slotq::sim {

// The tuned pipeline where it covers the model, and otherwise the readable engine.
std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
