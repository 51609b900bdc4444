#pragma once

#include <Eigen/Core>
#include <vector>

#include "analytic/continuous/embedded/uniformized_input.hpp"
#include "model/continuous.hpp"

namespace slotq::analytic::continuous {

// A MAP/SM/1/b queue and its start.
struct TransientQueue {
  UniformizedInput input;
  SemiMarkovService service;
  Eigen::Index capacity;
  Eigen::Index content;
  Eigen::Index state;
};

// The law of the content in the course of time.
//
// The opening is the stretch of fixed services that follows the start without a pause. Its departures fall on known
// times, so it holds every jump of the content's distribution. It goes on into the idle period or the service of
// another kind that follows, until the input's next event; what remains of the distribution is then continuous in time.
class TransientContent {
 public:
  // The queue must outlive this.
  TransientContent(const TransientQueue& queue, WorkMeter& meter);

  // Rusek and Papir's phi(s, l), the Laplace transform of P(content at t = l), for l from 0 to the capacity.
  [[nodiscard]] ComplexColumn transform(Complex s, WorkMeter& meter) const;

  // The same without the opening.
  [[nodiscard]] ComplexColumn remainder_transform(Complex s, WorkMeter& meter) const;

  // P(the opening still lasts at `time`, and the content is l).
  [[nodiscard]] Column opening_at(double time, WorkMeter& meter) const;

 private:
  [[nodiscard]] Mat after_arrivals(const Mat& present, Index state, double length, WorkMeter& meter) const;

  const TransientQueue& queue_;
  std::vector<EventCounts> events_;
  CountMatrices counts_;
};

}  // namespace slotq::analytic::continuous
