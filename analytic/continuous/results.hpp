#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "analytic/findings.hpp"
#include "analytic/underflow.hpp"
#include "model/continuous.hpp"

namespace slotq::analytic::continuous {

// Products of dense matrices run several times faster than the sums that the work limit is made for.
inline constexpr double dense_share = 4;

// The state probabilities that a computation may drop, if it is to give tails down to `depth`.
inline double negligible_for(double depth) {
  constexpr double share_of_depth = 1e-9;  // every step drops some, and there are many steps
  return std::max(share_of_depth * depth, lowest_floor);
}

// Fills a solution from lists of probabilities and from tail curves.
class Results : public Findings {
 public:
  Results(Solution& solution, const SolveOptions& options, const ContinuousQueue& queue)
      : Findings(solution, options, false), solution_(solution), options_(options), grid_(tail_grid(queue)) {}

  [[nodiscard]] const SolveOptions& options() const { return options_; }
  [[nodiscard]] const std::vector<double>& grid() const { return grid_; }

  // The mean and the variance, from the first two moments or from the probabilities.
  void raw_moments(const std::string& quantity, double mean, double second, const std::string& method);
  void moments_of(const std::string& quantity, const std::vector<double>& pmf, const std::string& method);

  // Each lists values until the tail is below tail_to, or below `trusted_to` if that is larger.
  void list(const std::string& quantity, const std::vector<double>& pmf, const std::string& method,
            double trusted_to = 0);
  void list(const std::string& quantity, ExactDistribution distribution, double trusted_to = 0);
  // `tail` holds the values at the first points of the grid.
  void curve(const std::string& quantity, std::vector<double> tail, const std::string& method, double trusted_to = 0);

  // The multiple of the work limit that moments may use. It never gives them less than the default limit, so that a low
  // limit on distributions does not take the means away.
  [[nodiscard]] double share_for_moments() const {
    return std::max(1.0, SolveOptions{}.work_limit / options_.work_limit);
  }

  // Runs `compute` with `share` times the work limit. If that runs out, or double precision does not suffice, it
  // leaves a note that names `what` and returns false.
  bool within_reach(const std::string& what, double share, const std::function<void(WorkMeter&)>& compute);

 private:
  Solution& solution_;
  SolveOptions options_;
  std::vector<double> grid_;
};

}  // namespace slotq::analytic::continuous
