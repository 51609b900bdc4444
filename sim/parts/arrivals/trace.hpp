#pragma once

#include <memory>

#include "model/parts/arrivals/trace.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/random/stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// Each replication reads the trace from its file again.
struct TraceLaws {
  explicit TraceLaws(const TraceArrivals& part) : trace(part.trace) {}

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  // But for the order of its classes and sizes within a slot, which the discipline may or may not draw.
  [[nodiscard]] static bool is_constant() { return true; }

  Trace trace;
  ArrivalScales scales;
};

}  // namespace slotq::sim
