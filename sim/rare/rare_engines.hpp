#pragma once

#include "sim/engine.hpp"

// Engines whose replications estimate the tails of the content and the delays, and the loss, down to options.rare.
// Their tallies hold nothing else that may be used. The model must have no rare_obstacle(). docs/methods/rare.md has
// the methods.
namespace slotq::sim {

// Both throw RareObstacle, and the first also NoTilt.
std::unique_ptr<Engine> make_tilting_engine(const Model& model, const EngineOptions& options);
std::unique_ptr<Engine> make_splitting_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
