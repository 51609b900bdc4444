#include "analytic/iid/solver.hpp"

#include <algorithm>

#include "analytic/iid/fifo.hpp"

namespace slotq::analytic::iid {

bool covers(const Model& model) {
  const SlottedQueue* queue = model.slotted();
  if (queue == nullptr || std::holds_alternative<SessionArrivals>(queue->arrivals)) return false;
  const std::vector<double>& access = queue->line.access;
  return std::all_of(access.begin(), access.end(), [&](double p) { return p == access.front(); });
}

Solution solve(const Model& model, const SolveOptions& options) {
  Solution solution;
  const Queue queue(model);
  Findings findings(solution, options, queue.has_power_law());
  if (model.capacity || model.slotted()->policy || !queue.is_fifo() || queue.classes().empty()) {
    findings.note("No exact method covers this policy, capacity or discipline.");
    return solution;
  }
  solve_content(queue, findings);
  solve_fifo_delay(queue, findings);
  return solution;
}

}  // namespace slotq::analytic::iid
