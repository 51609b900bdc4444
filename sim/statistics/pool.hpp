#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "sim/statistics/tally.hpp"

// Sums over independent replications, from which every estimate and its standard error follow. Each estimate is a ratio
// estimator, sum(x) / sum(n), as in Cochran, "Sampling Techniques". Its variance comes from the replications' residuals
// x - estimate * n. The sums of the residuals are kept centred on the current estimate, and are shifted whenever that
// changes, which avoids cancellation.
namespace slotq::sim {

// The denominators n of the replications.
struct Denominators {
  double sum = 0;
  double squares = 0;
  double count = 0;  // of those above 0

  // The effective number of replications less one, as they differ in length (Satterthwaite).
  [[nodiscard]] double degrees_of_freedom() const;
  // The standard error of a ratio over these, by the delta method; NaN if fewer than two replications have any.
  [[nodiscard]] double ratio_error(double residual_squares) const;
};

// The numerators x that go with them.
struct Numerators {
  double sum = 0;
  double residual_squares = 0;  // sum of r^2, where r = x - estimate * n
  double residual_by_n = 0;     // sum of r n
  double hits = 0;              // replications with x != 0
};

struct PooledRatio {
  Denominators n;
  Numerators x;
  Ratio::Kind kind = Ratio::Kind::probability;
};

struct PooledQuantity {
  Denominators n;
  Sample all;  // every replication's values together
  // Sums of products of a replication's n, s1 = sum(value - mean) and s2 = sum((value - mean)^2).
  double n_s1 = 0;
  double n_s2 = 0;
  double s1_s1 = 0;
  double s1_s2 = 0;
  double s2_s2 = 0;
  std::vector<Numerators> tail{};  // the weight past each bin

  [[nodiscard]] PooledQuantity listed() const;  // with a bin for every value
  [[nodiscard]] double variance() const { return all.m2 / all.weight; }
  [[nodiscard]] double mean_error() const { return n.ratio_error(s1_s1); }
  [[nodiscard]] double variance_error() const;
};

struct Pool {
  Pool() = default;
  explicit Pool(Tally replication);

  // Rounding makes the last bits depend on the order of these calls; Ledger fixes that order.
  Pool& operator+=(const Pool& other);

  // The content of each station of a row; none if the pool is empty.
  [[nodiscard]] std::vector<const PooledQuantity*> contents() const;

  std::int64_t replications = 0;
  double length = 0;
  std::map<std::string, PooledQuantity> quantities;
  std::map<std::string, PooledRatio> ratios;
  std::map<std::string, std::vector<WeightSums>> weights;
};

}  // namespace slotq::sim
