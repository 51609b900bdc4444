#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analytic/band.hpp"
#include "analytic/general/budget.hpp"
#include "analytic/solution.hpp"
#include "analytic/starvation.hpp"
#include "model/quantities.hpp"

namespace slotq::analytic::general {

// Writes the general solver's values into a solution, for the quantities that the model has and that no solver before
// it has found.
class Report {
 public:
  Report(Catalogue catalogue, const Solution& found, Solution& solution, const SolveOptions& options)
      : catalogue_(std::move(catalogue)), found_(found), solution_(solution), options_(options) {}

  // A quantity is still wanted until it has its value, or its mean and, if the options ask for that, its variance.
  [[nodiscard]] bool wants(const std::string& quantity) const;
  [[nodiscard]] std::vector<std::string> wanted(const std::vector<std::string>& quantities) const;
  [[nodiscard]] std::vector<std::string> wanted_laws() const;
  // Whether this solver has given the quantity's moments.
  [[nodiscard]] bool has_found(const std::string& quantity) const {
    return solution_.metrics.contains(metric_name(quantity, last_moment()));
  }
  [[nodiscard]] bool has_littles_law(const SlottedQueue& queue) const {
    return !may_starve_packets(queue, solution_) || !may_starve_packets(queue, found_);
  }
  [[nodiscard]] bool wants_variances() const { return options_.wants_variances(); }
  [[nodiscard]] bool lists() const { return options_.distributions; }
  [[nodiscard]] double tail_to() const { return options_.tail_to; }

  // The values that follow come from chains that were cut off as this budget says, and whose tails are right down to
  // `reach`.
  void rest_on(const Budget& budget, double reach) {
    budget_ = &budget;
    reach_ = reach;
  }
  [[nodiscard]] double reach() const { return reach_; }
  // The tail at which a list ends.
  [[nodiscard]] double last_tail() const { return std::max(options_.tail_to, reach_); }

  void value(const std::string& quantity, double value);
  void statistic(const std::string& quantity, Statistic statistic, double value, const std::string& method = "");
  // The moments and the list of a law that is given by weights.
  void law(const std::string& quantity, const Band& weights);
  // A list that ends before last_tail() was cut short by the work limit.
  void list(const std::string& quantity, std::vector<double> pmf, std::vector<double> tail);
  void note(const std::string& text) { solution_.notes.push_back(text); }

 private:
  [[nodiscard]] Statistic last_moment() const { return wants_variances() ? Statistic::variance : Statistic::mean; }
  [[nodiscard]] std::string method() const;

  Catalogue catalogue_;
  const Solution& found_;
  Solution& solution_;
  const SolveOptions& options_;
  const Budget* budget_ = nullptr;
  double reach_ = 0;
};

}  // namespace slotq::analytic::general
