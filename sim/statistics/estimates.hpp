#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/statistics/skewness.hpp"

namespace slotq::sim {

class Engine;
struct Plan;
struct Pool;

struct Estimate {
  double value = 0;
  double std_error = 0;  // NaN if a single replication saw the quantity
  double low = 0;        // the 95% interval
  double high = 0;
  double degrees_of_freedom = 0;
  // The standard error over the distance to the nearest edge of the range: about 1 / sqrt(independent events).
  // The estimator's skewness grows with it.
  double roughness = 0;
  double trials = 0;  // a conservative count of the independent opportunities to see an event
  double scale = 0;   // of a balance: the size of its two sides, against which rounding is judged
  // How far one event of a kind that the run has not met could move the estimate; 0 where that is negligible.
  double unseen_event = 0;
  // Set for a probability or rate with too few events for an error bar. The interval is then a one-sided bound.
  std::optional<double> few_events{};
  std::string warning{};        // why the error bar cannot be trusted
  bool unreliable_run = false;  // the warning concerns more than a lack of events, so no bound holds either
};

// Diagnostics of importance sampling: how evenly the excursions contribute to one estimate.
struct WeightSpread {
  double effective_samples = 0;  // Kish's (sum w)^2 / sum w^2; 0 if the weights were not measured
  double largest_share = 0;      // max w / sum w
};

// The part of a tail that comes from weighted paths.
struct FarTail {
  std::string method;
  std::size_t first = 0;         // its first point
  double effective_samples = 0;  // at its worst point
  double largest_share = 0;      // also at its worst point
  std::string warning{};         // why it ends before the probability wanted
};

struct DistributionEstimate {
  std::vector<double> pmf;  // empty for a real-valued quantity
  std::vector<double> tail;
  std::vector<double> tail_std_error;   // NaN where there are too few events
  std::vector<double> tail_hits;        // replications that went past each point
  std::vector<double> grid;             // empty for an integer quantity
  std::vector<WeightSpread> weights{};  // by point, if the paths were weighted
  bool truncated = false;
  double mean = 0;
  double degrees_of_freedom = 0;
  double trials = 0;
  double memories = 0;  // the measured length divided by the autocorrelation time
  std::string warning{};
  std::optional<FarTail> far{};

  // One point of the tail, also past the end of the list.
  [[nodiscard]] Estimate tail_point(std::size_t i) const;
};

struct Estimates {
  std::map<std::string, Estimate> metrics;
  std::map<std::string, Estimate> balances;  // by their name without "balance."
  std::map<std::string, DistributionEstimate> distributions;
  std::vector<std::string> unseen;  // quantities of which the run saw no value
};

// docs/methods/statistics.md gives the estimators and the conditions for each warning.
Estimates estimate(const Pool& pool, const Plan& plan, const Engine& engine);

}  // namespace slotq::sim
