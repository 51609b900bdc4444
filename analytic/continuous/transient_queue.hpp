#pragma once

#include <Eigen/Core>
#include <vector>

#include "analytic/continuous/arrival_counts.hpp"
#include "model/continuous.hpp"

namespace slotq::analytic::continuous {

// An M/SM/1/b queue and its start.
struct TransientQueue {
  double rate;
  SemiMarkovService service;
  Eigen::Index capacity;
  Eigen::Index content;
  Eigen::Index state;
};

// Rusek and Papir's phi(s, l), the Laplace transform of P(content at t = l), for l from 0 to the capacity.
Eigen::VectorXcd content_transform(const TransientQueue& queue, Complex s, WorkMeter& meter);

// The opening is the stretch of fixed services that follows the start without a pause. Its departures fall on known
// times, so it holds every jump of the content's distribution. It goes on into the idle period or the service of
// another kind that follows, until the next arrival; what remains of the distribution is then continuous in time.

// The transform of that remainder.
Eigen::VectorXcd remainder_transform(const TransientQueue& queue, Complex s, WorkMeter& meter);

// P(the opening still lasts at `time`, and the content is l).
Eigen::VectorXd opening_at(const TransientQueue& queue, double time, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
