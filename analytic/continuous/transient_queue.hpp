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

// The content's distribution jumps where a departure has an atom: at the sums of the fixed service times that follow
// the start without a pause or a service of another kind.
struct Jump {
  double time;
  Eigen::VectorXd change;
};
std::vector<Jump> jumps_between(const TransientQueue& queue, double from, double to, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
