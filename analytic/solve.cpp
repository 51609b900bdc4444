#include "analytic/solve.hpp"

namespace slotq::analytic {

Solution solve(const Model& /*model*/, const SolveOptions& /*options*/) {
  Solution solution;
  solution.notes.emplace_back("No exact method covers this model.");
  return solution;
}

}  // namespace slotq::analytic
