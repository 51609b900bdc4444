#pragma once

#include <vector>
#include "analytic/continuous/embedded/service_starts.hpp"
#include "analytic/continuous/embedded/uniformized_input.hpp"

namespace slotq::analytic::continuous {

// The Markov chain of a MAP/SM/1/b queue at the starts of its services, with probabilities.
struct EmbeddedChain {
  // Probabilities of a service that are below `floor` are dropped. The input and the service must outlive this.
  EmbeddedChain(const UniformizedInput& input, const SemiMarkovService& service, Index capacity, double floor,
                WorkMeter& meter);

  // A multiple of the time spent empty, by (server state of the next customer, phase of the input).
  [[nodiscard]] Row idle_time() const;

  const UniformizedInput& input;
  const SemiMarkovService& service;
  Index capacity;
  double floor;
  std::vector<EventCounts> events;  // by server state
  ServiceStarts<double> starts;
};

// The steady state in continuous time, by the semi-regenerative argument: each service that starts contributes the time
// that it spends on each content.
class SteadyQueue {
 public:
  // Without `with_residuals` there is no residual_moments(). The chain must outlive this.
  SteadyQueue(const EmbeddedChain& chain, bool with_residuals, WorkMeter& meter);

  [[nodiscard]] const EmbeddedChain& chain() const { return chain_; }

  // The probabilities of (phase of the input, content).
  [[nodiscard]] const Mat& levels() const { return levels_; }

  // The probabilities of (phase of the input, server state of the next customer) with an empty system.
  [[nodiscard]] const Mat& idle() const { return idle_; }

  // E[R^order; content, phase of the input], where the server is in this state and R is the rest of its service. The
  // order is 0, 1 or 2.
  [[nodiscard]] const Mat& residual_moments(Index state, int order) const { return residuals_[state][order]; }

  // Follows the services in this state from event to event. The walk starts with their rate of starts, over that of the
  // events, by content.
  [[nodiscard]] CountingWalk services_in(Index state, double floor) const;

 private:
  const EmbeddedChain& chain_;
  Mat starts_;  // a column for each content
  Mat idle_;
  Mat levels_;
  std::vector<std::vector<Mat>> residuals_;
};

}  // namespace slotq::analytic::continuous
