#pragma once

#include <optional>
#include <vector>

#include "analytic/sessions/joint_laws.hpp"

// The time that the line takes to serve an amount of work: thesis (9.50) and (9.66), without the eigenvalues of (9.51).
namespace slotq::analytic::sessions {

struct MeanAndVariance {
  double mean;
  double variance;
};

// The law must be complete.
MeanAndVariance drain_moments(const OutputLine& line, const JointLaw& work);

struct DrainJob {
  JointLaw work;
  std::optional<double> pole;  // of the time, if it is simple
};

// A distribution for each job, except those that the work limit cuts off.
std::vector<std::optional<ExactDistribution>> drain(const OutputLine& line, const std::vector<DrainJob>& jobs,
                                                    const SolveOptions& options);

}  // namespace slotq::analytic::sessions
