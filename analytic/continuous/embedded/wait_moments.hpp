#pragma once

#include <string>
#include "analytic/continuous/embedded/embedded_chain.hpp"
#include "analytic/continuous/results.hpp"

namespace slotq::analytic::continuous {

// The moments of X = W - centre, where W is the wait of an admitted customer. The first two are split by the server
// state of the customer's own service, which may depend on its wait.
struct WaitMoments {
  double centre = 0;
  Row chance;  // P(state)
  Row first;   // E[X; state]
  double second = 0;
};

// For the customers who arrive at these rates, by phase of the input.
WaitMoments wait_moments(const SteadyQueue& steady, const Column& rates);

// Each reports the mean and, if `with_variance` is set, the variance.
void add_wait_moments(const WaitMoments& wait, bool with_variance, const std::string& method, Results& results);
void add_delay_moments(const std::string& quantity, const WaitMoments& wait, const SemiMarkovService& service,
                       bool with_variance, const std::string& method, Results& results);

// E[S^order] for each server state.
Row service_moments(const SemiMarkovService& service, int order);

}  // namespace slotq::analytic::continuous
