#pragma once

#include <string>
#include <vector>

#include "analytic/general/delays/cohorts.hpp"
#include "analytic/general/report.hpp"

namespace slotq::analytic::general {

// The cohorts' times to absorption, which have phase-type distributions, and the quantities that are mixtures of those
// times.
class Durations {
 public:
  // A quantity is the number of slots in the chain less `uncounted`, which is 0 or 1.
  Durations(Cohorts cohorts, int uncounted, Budget& budget, Report& report)
      : cohorts_(std::move(cohorts)), sums_(cohorts_.size()), uncounted_(uncounted), budget_(budget), report_(report) {}

  // Reports the moments of the quantity that these cohorts make up, if it is wanted.
  void add(const std::string& quantity, const std::function<bool(const Cohort&)>& includes);
  // The mean of such a quantity.
  double mean(const std::function<bool(const Cohort&)>& includes);
  // Reports the lists of the quantities that were added.
  void list();

 private:
  // With X the slots in the chain after the first.
  struct Sums {
    double first;   // E[X]
    double second;  // E[X^2], if the report wants variances
  };
  struct Mixture {
    std::string name;
    std::vector<double> shares;  // by cohort
    double mean = 0;
    std::vector<double> pmf{};
    std::vector<double> tail{};
  };

  [[nodiscard]] std::vector<double> shares_of(const std::function<bool(const Cohort&)>& includes) const;
  Sums mixed_sums(const std::vector<double>& shares);
  void step_through(std::vector<Mixture>& mixtures, double last_tail);

  Cohorts cohorts_;
  std::vector<std::optional<Sums>> sums_;
  int uncounted_;
  Budget& budget_;
  Report& report_;
  std::vector<Mixture> mixtures_;
};

}  // namespace slotq::analytic::general
