#include "analytic/iid/solver.hpp"

#include <algorithm>

#include "analytic/iid/capacity.hpp"
#include "analytic/iid/fifo.hpp"
#include "analytic/iid/policy.hpp"
#include "analytic/iid/priority.hpp"
#include "analytic/iid/reservation.hpp"
#include "analytic/iid/transient.hpp"

namespace slotq::analytic::iid {
namespace {

void solve_without_arrivals(bool has_policy, Findings& findings) {
  const std::string method = "no packet arrives";
  findings.quantity("content", method, Pgf::one);
  findings.metric("content.p_empty", 1, method);
  findings.metric("throughput", 0, method);
  if (!has_policy) return;
  findings.metric("phase.empty.probability", 1, method);
  findings.metric("phase.accumulating.probability", 0, method);
  findings.metric("phase.serving.probability", 0, method);
}

void solve_always_on(const Queue& queue, Findings& findings) {
  solve_content(queue, findings);
  if (const auto* reservation = std::get_if<Reservation>(&queue.discipline))
    solve_reservation_delay(queue, static_cast<std::size_t>(reservation->count), findings);
  else if (queue.is_fifo())
    solve_fifo_delay(queue, findings);
  else
    solve_priority_delay(queue, findings);
}

}  // namespace

const Coverage& coverage() {
  static const Coverage known(
      "The solver for independent arrivals",
      {{independent_slots, two_classes, fifo_discipline, priority_discipline, reservation_discipline, service_by_class,
        bernoulli_line, threshold_policy, finite_capacity}});
  return known;
}

void solve(const Model& model, const SolveOptions& options, Solution& solution) {
  const Queue queue(model);
  const std::optional<Policy>& policy = model.slotted()->policy;
  Findings findings(solution, options, queue.has_power_law());
  if (queue.classes().empty())
    solve_without_arrivals(policy.has_value(), findings);
  else if (model.capacity())
    solve_capacity(queue, static_cast<std::size_t>(*model.capacity()), policy, findings);
  else if (policy)
    solve_policy(queue, *policy, findings);
  else
    solve_always_on(queue, findings);
  if (model.transient) solve_transient(model, queue, findings);
}

}  // namespace slotq::analytic::iid
