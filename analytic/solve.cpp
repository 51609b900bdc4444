#include "analytic/solve.hpp"

#include <algorithm>
#include <array>

#include "analytic/arrival_laws.hpp"
#include "analytic/audit.hpp"
#include "analytic/conservation.hpp"
#include "analytic/continuous/solver.hpp"
#include "analytic/general/solver.hpp"
#include "analytic/iid/priority_classes.hpp"
#include "analytic/iid/solver.hpp"
#include "analytic/named_classes.hpp"
#include "analytic/policy_means/solver.hpp"
#include "analytic/sessions/line_figures.hpp"
#include "analytic/sessions/solver.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic {
namespace {

// A solver takes the models whose features it knows. Where a quantity is out of its reach it leaves a note, and gives
// whatever it still can. It adds each value as soon as it has it, so that a stop keeps them.
struct Solver {
  const Coverage& (*coverage)();
  // It sees what the solvers before it have found, and writes to a solution of its own.
  void (*solve)(const Model&, const SolveOptions&, const Solution& found, Solution&);
};

// For a solver that has nothing to add once the mean content is known.
template <void (*solve_all)(const Model&, const SolveOptions&, Solution&)>
void unless_solved(const Model& model, const SolveOptions& options, const Solution& found, Solution& solution) {
  if (!found.metrics.contains("content.mean")) solve_all(model, options, solution);
}

// They are tried in this order, the closed forms first, and the first value found for a metric stands.
constexpr std::array solvers{
    Solver{iid::coverage, unless_solved<iid::solve>},
    Solver{sessions::coverage, unless_solved<sessions::solve>},
    Solver{policy_means::coverage, unless_solved<policy_means::solve>},
    Solver{iid::priority_classes_coverage, iid::solve_priority_classes},
    Solver{general::coverage, general::solve},
    Solver{continuous::coverage, unless_solved<continuous::solve>},
};

Solution run_solver(const Solver& solver, const Model& model, const SolveOptions& options, const Solution& found) {
  Solution solution;
  try {
    const StopScope stoppable(options.stop, options.deadline);
    const ProgressScope progress(options.progress);
    solver.solve(model, options, found, solution);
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
  const std::optional<Model> two_class = with_high_and_low(model);
  Solution solution;
  if (model.slotted() != nullptr && !model.measure.empty())
    solution = run_solver({nullptr, unless_solved<solve_arrival_laws>}, model, options, {});
  bool covered = false;
  for (const Solver& solver : solvers) {
    if (solution.partial) break;
    if (solver.coverage().covers(features))
      add_missing(solution, run_solver(solver, model, options, solution));
    else if (two_class && solver.coverage().covers(features_of(*two_class->slotted())))
      add_missing(solution, with_class_names(run_solver(solver, *two_class, options, solution), model));
    else
      continue;
    covered = true;
  }
  add_conservation_laws(model, options, solution);
  if (!covered && !solution.metrics.contains("content.mean"))
    solution.notes.insert(solution.notes.begin(), note_on_no_solver(features));
  if (!model.then.empty())
    solution.notes.emplace_back("No exact method covers the further stations of queues in a row.");
  sessions::add_line_figures(model, solution);
  return solution;
}

std::vector<const Coverage*> solver_coverages() {
  std::vector<const Coverage*> all;
  for (const Solver& solver : solvers) all.push_back(&solver.coverage());
  return all;
}

}  // namespace slotq::analytic
