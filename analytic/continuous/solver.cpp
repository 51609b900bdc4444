#include "analytic/continuous/solver.hpp"

#include "analytic/continuous/bounded.hpp"
#include "analytic/continuous/input_figures.hpp"
#include "analytic/continuous/markov_queue.hpp"
#include "analytic/continuous/semi_markov.hpp"
#include "analytic/continuous/transient.hpp"
#include "analytic/continuous/unbounded.hpp"

namespace slotq::analytic::continuous {
namespace {

// With Poisson arrivals and more service phases than this, the QBD costs too much for the delay curve that it adds.
constexpr double most_phases_for_poisson = 100;

}  // namespace

const Coverage& coverage() {
  static const Coverage known("The solver for continuous time", {{continuous_time, finite_capacity}});
  return known;
}

void solve(const Model& model, const SolveOptions& options, Solution& solution) {
  const ContinuousQueue& queue = *model.continuous();
  Results results(solution, options, queue);
  add_input_figures(model, results);
  const double phases = service_phases(queue.service);
  const bool embedded = queue.is_poisson() && phases > most_phases_for_poisson;
  if (embedded || std::isfinite(phases)) {
    const auto method = embedded ? solve_semi_markov : model.capacity() ? solve_bounded : solve_unbounded;
    results.within_reach("content and delay in the steady state",
                         results.share_for_moments() * (embedded ? 1 : dense_share),
                         [&](WorkMeter& meter) { method(model, results, meter); });
  } else {
    results.note(
        "No exact method covers content and delay when the arrivals are not Poisson and a service law is not of phase "
        "type.");
  }
  if (model.transient) solve_transient(model, results);
}

}  // namespace slotq::analytic::continuous
