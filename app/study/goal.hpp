#pragma once

#include <string>
#include <vector>

#include "app/study/metric_formula.hpp"

namespace slotq::study {

// Formulas over the metrics, the params and the inputs.
struct Goal {
  std::string objective;
  bool maximize = false;
  std::vector<std::string> constraints{};  // comparisons
};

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
  explicit Scorer(const Goal& goal, const Definitions& definitions = {});

  // What the formulas need from a result.
  [[nodiscard]] std::vector<formula::Call> observed(const Inputs& inputs) const;
  // Whether the inputs and the exact side are all that the formulas use.
  [[nodiscard]] bool needs_no_simulation(const Result& result) const;
  // Throws InputError if the formulas have no value here.
  [[nodiscard]] Score score(const Result& result) const;

 private:
  void add(const std::string& text, const Definitions& definitions);

  std::vector<Expression> formulas_;  // the objective first
};

}  // namespace slotq::study
