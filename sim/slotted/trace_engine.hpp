#pragma once

#include <vector>

#include "sim/engine.hpp"

namespace slotq::sim {

// A replication replays the model's trace from an empty system until that has drained, with its own service times,
// line and order within a slot. It ignores the window's length.
std::unique_ptr<Engine> make_trace_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
