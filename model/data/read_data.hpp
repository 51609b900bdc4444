#pragma once

#include "model/read/field.hpp"
#include "model/slotted.hpp"

// The parts of a model that come from data files. Each reads its file through, and adds it to the context's digest.
namespace slotq {

// The shares of the observed values.
law::Table read_observations(const Field& field);

// A queue with this trace, and the defaults for the rest.
SlottedQueue read_trace(const Field& field);

}  // namespace slotq
