#pragma once

#include "sim/engine.hpp"
#include "sim/slotted/input_laws.hpp"

// Replications on the readable engine.
namespace slotq::sim {

Tally run_reference(const Model& model, const InputLaws& laws, const Kernels& kernels, const StreamKey& key,
                    const Window& window);

// Adds content@T from independent runs from the transient's start, as many as cost about the window's length.
void add_transient_runs(const Model& model, const Transient& transient, const InputLaws& laws, const Kernels& kernels,
                        const StreamKey& key, const Window& window, Tally& tally);

}  // namespace slotq::sim
