#pragma once

#include <vector>

#include "app/study/run.hpp"

namespace slotq::study {

// Twenty independent runs of a model, which together are as long as a simulation that was made with these options.
// They show what that one's own errors cannot: how its metrics vary together, or with those of another model. Two calls
// with one `like` and one warm-up measure the same stretches of the same streams. There are none after a stop.
std::vector<sim::Estimates> further_runs(const Model& model, const sim::Simulation& like, double warmup,
                                         const sim::SimulateOptions& options);

}  // namespace slotq::study
