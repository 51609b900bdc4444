#include "analytic/solve.hpp"

#include <algorithm>
#include <array>

#include "analytic/audit.hpp"
#include "analytic/conservation.hpp"
#include "analytic/continuous/solver.hpp"
#include "analytic/iid/solver.hpp"
#include "analytic/sessions/line_figures.hpp"
#include "analytic/sessions/solver.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic {
namespace {

// A solver takes a family of models. Where a part of such a model is out of its reach, it leaves a note that names
// the part, and gives whatever it still can. It adds each value as soon as it has it, so that a stop keeps them.
struct Solver {
  bool (*covers)(const Model&);
  void (*solve)(const Model&, const SolveOptions&, Solution&);
};

// The first that covers a model solves it.
constexpr std::array solvers{
    Solver{iid::covers, iid::solve},
    Solver{sessions::covers, sessions::solve},
    Solver{continuous::covers, continuous::solve},
};

void run_solver(const Model& model, const SolveOptions& options, Solution& solution) {
  const auto* const solver =
      std::find_if(solvers.begin(), solvers.end(), [&](const Solver& candidate) { return candidate.covers(model); });
  if (solver == solvers.end()) {
    solution.notes.emplace_back("No exact method covers this model.");
    return;
  }
  const StopScope stoppable(options.stop, options.deadline);
  const ProgressScope progress(options.progress);
  try {
    solver->solve(model, options, solution);
  } catch (const Stopped&) {
    solution.partial = true;
    solution.notes.emplace_back("Solving was cut short, so exact values may be missing and lists may end early.");
  }
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  if (model.has_trace())
    return {.metrics = {}, .distributions = {}, .approximations = {}, .notes = {"No exact method covers a trace."}};
  const StopScope unstoppable(nullptr);  // what follows the solver is brief, and a partial solution needs it too
  Solution solution;
  run_solver(model, options, solution);
  withdraw_wrong_values(model, solution);
  add_conservation_laws(model, solution);
  sessions::add_line_figures(model, solution);
  return solution;
}

}  // namespace slotq::analytic
