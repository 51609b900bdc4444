#include "tests/analytic/exact_case.hpp"

namespace slotq {

TEST_CASE("a model out of reach gets a note and no exact delay") {
  const analytic::Solution solution = analytic::solve(read_model(R"({
    "arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.01}, "length": 30}]},
    "policy": {"N": 4}, "capacity": 9})"));
  CHECK_FALSE(solution.metrics.contains("delay.mean"));
  CHECK_FALSE(solution.notes.empty());
}

}  // namespace slotq
