#include "analytic/continuous/solver.hpp"

#include "analytic/continuous/embedded/semi_markov.hpp"
#include "analytic/continuous/input_figures.hpp"
#include "analytic/continuous/overflow.hpp"
#include "analytic/continuous/qbd/bounded.hpp"
#include "analytic/continuous/qbd/markov_queue.hpp"
#include "analytic/continuous/qbd/unbounded.hpp"
#include "analytic/continuous/transient.hpp"

namespace slotq::analytic::continuous {
namespace {

// With more service phases than this, the chain of service starts costs far less than the QBD.
constexpr double most_service_phases = 100;

// Why no method covers the queue itself; empty if one does.
std::string obstacle_in(const ContinuousQueue& queue) {
  if (!std::isfinite(input_phases(queue))) return "the law of arrivals.requests needs too many phases";
  if (queue.usable_servers() > 1 && service_phases(queue.service) != 1)
    return "there are several servers and their service is not exponential";
  return "";
}

}  // namespace

const Coverage& coverage() {
  static const Coverage known("The solver for continuous time", {{continuous_time, finite_capacity, several_servers}});
  return known;
}

void solve(const Model& model, const SolveOptions& options, Solution& solution) {
  const ContinuousQueue& queue = *model.continuous();
  Results results(solution, options, queue);
  add_input_figures(model, results);
  if (const std::string obstacle = obstacle_in(queue); !obstacle.empty())
    return results.note("No exact method covers content and delay when " + obstacle + ".");

  const bool embedded = service_phases(queue.service) > most_service_phases;
  const auto method = embedded ? solve_semi_markov : model.capacity() ? solve_bounded : solve_unbounded;
  results.within_reach("content and delay in the steady state",
                       results.share_for_moments() * (embedded ? 1 : dense_share),
                       [&](WorkMeter& meter) { method(model, results, meter); });
  if (queue.measured.time_to_overflow) solve_overflow(model, embedded, results);
  if (model.transient && !model.transient->times.empty()) solve_transient(model, results);
}

}  // namespace slotq::analytic::continuous
