#pragma once

#include <set>
#include <string>
#include <vector>

#include "app/study/run.hpp"
#include "model/expression.hpp"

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

// Evaluates a goal's formulas on results.
class Scorer {
 public:
  // Throws InputError for a formula that is not valid.
  explicit Scorer(const Goal& goal);

  // The names that the formulas use and the values lack.
  [[nodiscard]] std::vector<std::string> missing_from(const Params& values) const;
  // Whether the params, the load and the exact metrics are all that the formulas use.
  [[nodiscard]] bool needs_no_simulation(const Result& result) const;
  // Throws InputError if the formulas have no value here.
  [[nodiscard]] Score score(const Result& result) const;

 private:
  void add(const std::string& text);
  [[nodiscard]] bool feasible(const Params& values) const;

  std::vector<Expression> formulas_;  // the objective first
  std::set<std::string> names_;
};

}  // namespace slotq::study
