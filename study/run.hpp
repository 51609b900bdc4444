#pragma once

#include <optional>

#include "analytic/solution.hpp"
#include "model/model.hpp"
#include "sim/simulate.hpp"
#include "study/compare.hpp"

namespace slotq::study {

struct RunOptions {
  bool exact = true;
  bool simulated = true;
  analytic::SolveOptions solve{};
  sim::SimulateOptions simulate{};
  double false_alarm_rate = default_false_alarm_rate;
};

struct Result {
  Model model;
  std::optional<analytic::Solution> exact{};
  std::optional<sim::Simulation> simulated{};
  std::optional<Comparison> comparison{};      // if there are both
  std::optional<analytic::Solution> if_iid{};  // for a trace: independent arrivals with the same counts a slot
  double solve_seconds = 0;
  double simulate_seconds = 0;
};

// Solves, simulates and compares, or does the one side that the options ask for.
Result run(const Model& model, const RunOptions& options = {});

// Sets the comparison, if the result has both sides.
void judge_sides(Result& result, double false_alarm_rate = default_false_alarm_rate);

// Throws std::runtime_error, with the solver's notes, if no method gave the mean or the law of any quantity.
void require_more_than_conservation(const analytic::Solution& solution);

}  // namespace slotq::study
