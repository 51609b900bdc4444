#pragma once

#include <optional>

#include "analytic/solution.hpp"
#include "app/study/compare.hpp"
#include "app/study/progress.hpp"
#include "model/model.hpp"
#include "sim/simulate.hpp"

namespace slotq::study {

struct RunOptions {
  bool exact = true;
  bool simulated = true;
  analytic::SolveOptions solve{};
  sim::SimulateOptions simulate{};
  double false_alarm_rate = default_false_alarm_rate;
  ReportProgress progress{};  // for both sides; if it is set, it replaces their own progress functions
  // If this is set, nothing else of the exact side will be read. The solvers then list no distribution, unless one of
  // these metrics cannot be had without.
  std::optional<std::vector<std::string>> only_metrics{};
};

struct Result {
  Model model;
  std::optional<analytic::Solution> exact{};
  std::optional<sim::Simulation> simulated{};
  std::optional<Comparison> comparison{};      // if there are both
  std::optional<analytic::Solution> if_iid{};  // for a trace: independent arrivals with the same counts a slot
  double solve_seconds = 0;
  double simulate_seconds = 0;

  // Whether a stop cut either side short.
  [[nodiscard]] bool partial() const { return (simulated && simulated->partial) || (exact && exact->partial); }
};

// Solves, simulates and compares, or does the one side that the options ask for.
// The simulation's stop flag serves the solver too.
Result run(const Model& model, const RunOptions& options = {});

// When work that follows a stopped simulation must end, if it starts now. Most models are solved by then, so that a
// partial simulation still gets its verdict, and the whole stop takes less than a second.
Deadline end_of_grace();

// Sets the comparison, if the result has both sides.
void judge_sides(Result& result, double false_alarm_rate = default_false_alarm_rate);

// Throws std::runtime_error, with the solver's notes, if no method gave the mean or the law of any quantity.
// A partial solution passes.
void require_more_than_conservation(const Model& model, const analytic::Solution& solution);

}  // namespace slotq::study
