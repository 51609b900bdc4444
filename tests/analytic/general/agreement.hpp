#pragma once

#include "analytic/general/solver.hpp"
#include "tests/analytic/iid/solved.hpp"

namespace slotq::testing::general {

using analytic::Solution;
using analytic::SolveOptions;

inline Model model_of(const std::string& parts) { return read_model("{" + parts + "}"); }

// The general solver's own answer, also where a closed form would come first.
inline Solution by_chain(const std::string& parts, const SolveOptions& options = {}) {
  Solution solution;
  analytic::general::solve(model_of(parts), options, {}, solution);
  return solution;
}

inline double value_in(const Solution& solution, const std::string& metric) {
  INFO(metric);
  REQUIRE(solution.metrics.contains(metric));
  return solution.metrics.at(metric).value;
}

// Both have these quantities, with the same moments and the same lists down to `least`.
inline void check_same_laws(const Solution& found, const Solution& expected, const std::vector<std::string>& quantities,
                            double least, double tolerance = 1e-9) {
  for (const std::string& name : quantities) {
    INFO(name);
    for (const char* moment : {".mean", ".variance"})
      CHECK(value_in(found, name + moment) == within(tolerance, value_in(expected, name + moment)));
    const analytic::ExactDistribution& list = found.distributions.at(name);
    const analytic::ExactDistribution& right = expected.distributions.at(name);
    REQUIRE_FALSE(list.truncated);
    double worst = 0;
    for (std::size_t n = 0; n < right.tail.size() && right.tail[n] >= least; ++n) {
      worst = std::max(worst, std::abs(list.tail.at(n) / right.tail[n] - 1));
      worst = std::max(worst, std::abs(list.pmf[n] - right.pmf[n]) / std::max(right.pmf[n], least));
    }
    CHECK(worst < tolerance);
  }
}

inline const std::string mixed_service = R"({"type": "pmf", "p": [0, 0.5, 0.3, 0.2]})";
inline const std::string two_state_line =
    R"(, "line": {"access": [0.95, 0.3], "transitions": [[0.9, 0.1], [0.3, 0.7]]})";

inline std::string on_off(const std::string& count, int copies) {
  return fmt::format(
      R"({{"type": "markov", "transitions": [[0.9, 0.1], [0.4, 0.6]], "counts": [0, {}], "copies": {}}})", count,
      copies);
}

inline std::string high_and_low(const std::string& high, const std::string& low) {
  return fmt::format(R"("arrivals": {{"type": "two_class", "high": {}, "low": {}}})", high, low);
}

}  // namespace slotq::testing::general
