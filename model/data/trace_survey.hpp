#pragma once

#include <map>
#include <utility>

#include "io/digest.hpp"
#include "model/data/trace.hpp"

namespace slotq {

// Slots, by their high and their low packets.
using SlotsByCounts = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

// Reads the file through, and fills in what the trace finds so. Most files take one pass; those to be sorted, those
// with rounded times and those whose classes are not given take more. The table is empty for a trace with named
// classes.
SlotsByCounts survey(Trace& trace, Digest& digest);

}  // namespace slotq
