#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/study/sweep.hpp"

namespace slotq::study {

// Formulas over the metrics, the params and `load`.
struct Goal {
  std::string objective;
  bool maximize = false;
  std::vector<std::string> constraints{};  // comparisons
};

// The names that its formulas use. Throws InputError for a formula that is not valid.
std::vector<std::string> names_in(const Goal& goal);

struct Score {
  double objective = 0;
  double margin = 0;  // how far the objective moves within the 95% intervals of the simulated metrics in it
  bool feasible = true;
  bool doubtful = false;  // those intervals reach across a constraint, or one of them cannot be trusted
};

struct Optimum {
  std::vector<std::optional<Score>> scores;  // by point; none where the formulas have no value
  std::optional<std::size_t> best{};
  std::vector<std::size_t> rivals{};  // points that the simulation cannot tell from the best
  bool whole = true;
};

// Searches the grid. A point is simulated only if a metric of the goal has no exact value there.
Optimum optimize(const Sweep& plan, const Goal& goal, const VisitPoint& visit);

}  // namespace slotq::study
