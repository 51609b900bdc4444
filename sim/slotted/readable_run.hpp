#pragma once

#include "sim/engine.hpp"
#include "sim/station/setup.hpp"

namespace slotq::sim {

// One replication on the readable engine.
Tally run_readable(const SlottedSetup& setup, const StreamKey& key, const Window& window);

// Adds content@T from independent runs from the transient's start, as many as cost about the window's length.
void add_transient_runs(const SlottedSetup& setup, const Transient& transient, const StreamKey& key,
                        const Window& window, Tally& tally);

}  // namespace slotq::sim
