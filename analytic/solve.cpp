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

// A solver takes the models whose features it knows. Where a quantity is out of its reach it leaves a note, and gives
// whatever it still can. It adds each value as soon as it has it, so that a stop keeps them.
struct Solver {
  const Coverage& (*coverage)();
  // Whether it may have something to add to what the solvers before it have found.
  bool (*can_add)(const Model&, const SolveOptions&, const Solution&);
  void (*solve)(const Model&, const SolveOptions&, Solution&);
};

bool lacks_content(const Model& /*model*/, const SolveOptions& /*options*/, const Solution& found) {
  return !found.metrics.contains("content.mean");
}

// They are tried in this order, and the first value found for a metric stands.
constexpr std::array solvers{
    Solver{iid::coverage, lacks_content, iid::solve},
    Solver{sessions::coverage, lacks_content, sessions::solve},
    Solver{continuous::coverage, lacks_content, continuous::solve},
};

Solution run_solver(const Solver& solver, const Model& model, const SolveOptions& options) {
  Solution solution;
  try {
    const StopScope stoppable(options.stop, options.deadline);
    const ProgressScope progress(options.progress);
    solver.solve(model, options, solution);
  } catch (const Stopped&) {
    solution.partial = true;
    solution.notes.emplace_back("Solving was cut short, so exact values may be missing and lists may end early.");
  }
  withdraw_wrong_values(model, solution);
  return solution;
}

void add_missing(Solution& solution, Solution more) {
  solution.metrics.merge(more.metrics);
  solution.distributions.merge(more.distributions);
  solution.approximations.merge(more.approximations);
  for (const std::string& note : more.notes)
    if (std::find(solution.notes.begin(), solution.notes.end(), note) == solution.notes.end())
      solution.notes.push_back(note);
  solution.partial |= more.partial;
}

// Names what stands in the way of the solvers that come nearest.
std::string note_on_no_solver(const Features& features) {
  std::size_t fewest = features.size();
  for (const Solver& solver : solvers) fewest = std::min(fewest, solver.coverage().obstacles(features).size());
  std::string note = "No exact method covers this model.";
  for (const Solver& solver : solvers)
    if (const Coverage& known = solver.coverage(); known.obstacles(features).size() == fewest)
      note += " " + known.subject() + " " + known.objection(features) + ".";
  return note;
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  if (model.has_trace())
    return {.metrics = {}, .distributions = {}, .approximations = {}, .notes = {"No exact method covers a trace."}};
  const StopScope unstoppable(nullptr);  // what follows a solver is brief, and a partial solution needs it too
  // No station blocks the one before it, so the first is solved as if it were alone.
  const Features features = model.slotted() != nullptr ? features_of(*model.slotted()) : model.features();
  Solution solution;
  bool covered = false;
  for (const Solver& solver : solvers) {
    if (solution.partial || !solver.coverage().covers(features)) continue;
    covered = true;
    if (solver.can_add(model, options, solution)) add_missing(solution, run_solver(solver, model, options));
  }
  add_conservation_laws(model, options, solution);
  if (!covered && !solution.metrics.contains("content.mean"))
    solution.notes.insert(solution.notes.begin(), note_on_no_solver(features));
  if (!model.then.empty())
    solution.notes.emplace_back("No exact method covers the further stations of queues in a row.");
  if (model.slotted() == nullptr || model.slotted()->line.work.empty()) sessions::add_line_figures(model, solution);
  return solution;
}

std::vector<const Coverage*> solver_coverages() {
  std::vector<const Coverage*> all;
  for (const Solver& solver : solvers) all.push_back(&solver.coverage());
  return all;
}

}  // namespace slotq::analytic
