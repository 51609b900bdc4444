#pragma once

#include "analytic/solution.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic {

// Little's law needs every admitted packet to leave. A full buffer that never drains can keep some for ever, unless it
// serves them in order. They then count in the content and have no delay.
inline bool may_starve_packets(const SlottedQueue& queue, const Solution& known) {
  if (!queue.admission.capacity || std::holds_alternative<Fifo>(queue.discipline)) return false;
  const auto empty = known.metrics.find("content.p_empty");
  return empty == known.metrics.end() || empty->second.value == 0;
}

}  // namespace slotq::analytic
