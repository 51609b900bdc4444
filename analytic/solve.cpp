#include "analytic/solve.hpp"

#include <algorithm>
#include <array>
#include <boost/scope_exit.hpp>

#include "analytic/conservation.hpp"
#include "analytic/continuous/solver.hpp"
#include "analytic/iid/solver.hpp"
#include "analytic/sessions/line_figures.hpp"
#include "analytic/sessions/solver.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic {
namespace {

// A solver takes a family of models. Where a part of such a model is out of its reach, it leaves a note that names
// the part, and gives whatever it still can.
struct Solver {
  bool (*covers)(const Model&);
  Solution (*solve)(const Model&, const SolveOptions&);
};

// The first that covers a model solves it.
constexpr std::array solvers{
    Solver{iid::covers, iid::solve},
    Solver{sessions::covers, sessions::solve},
    Solver{continuous::covers, continuous::solve},
};

Solution out_of_reach(const Model& model) {
  const std::string part = std::holds_alternative<SessionArrivals>(model.slotted()->arrivals) ? "these session arrivals"
                                                                                              : "this Markov line";
  Solution solution;
  solution.notes.push_back("No exact method covers " + part + ".");
  return solution;
}

}  // namespace

Solution solve(const Model& model, const SolveOptions& options) {
  if (model.has_trace())
    return {.metrics = {}, .distributions = {}, .approximations = {}, .notes = {"No exact method covers a trace."}};
  stop_solving = options.stop;
  BOOST_SCOPE_EXIT_ALL(&) { stop_solving = nullptr; };
  const auto* const solver =
      std::find_if(solvers.begin(), solvers.end(), [&](const Solver& candidate) { return candidate.covers(model); });
  Solution solution = solver == solvers.end() ? out_of_reach(model) : solver->solve(model, options);
  add_conservation_laws(model, solution);
  sessions::add_line_figures(model, solution);
  return solution;
}

}  // namespace slotq::analytic
