#pragma once

#include <vector>

#include "analytic/sessions/session_queue.hpp"

// Moments of delays, computed without their distributions. They rest on one martingale: the number of accesses so far,
// minus mu per slot, plus lead(state). By optional stopping, serving N units of work takes (N + lead(last state) -
// lead(first state)) / mu slots on average. The distribution of the last state is the pgf of N, evaluated at the matrix
// S.
namespace slotq::analytic::sessions {

// For each tag of the traffic. The mean content must be finite.
std::vector<Estimate> mean_tagged_delays(const SessionQueue& queue, double work_limit);

// Of the packet delay, for service times of one slot. The variance of the content must be finite.
Estimate delay_variance(const SessionQueue& queue, double work_limit);

// For geometric trains of one kind, from the mean delays of a random train and of a length-biased one.
Estimate train_delay_variance(const Distribution& length, const Estimate& packet_variance, const Estimate& mean,
                              const Estimate& biased_mean);

}  // namespace slotq::analytic::sessions
