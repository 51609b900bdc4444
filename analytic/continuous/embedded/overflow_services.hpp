#pragma once

#include <vector>
#include "analytic/continuous/embedded/uniformized_input.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// The Laplace transform of the tail of the time to overflow, for one server with services of any laws. The levels of
// the reduction are the numbers present at the starts of services.
class OverflowServices {
 public:
  // Probabilities of a service that are below `floor` are dropped. The queue must outlive this.
  OverflowServices(const ContinuousQueue& queue, const Transient& start, double floor, WorkMeter& meter);

  // It is NaN at a real s where it diverges.
  Complex operator()(Complex s, WorkMeter& meter) const;

 private:
  struct Tables;
  [[nodiscard]] Tables tables_at(Complex s, WorkMeter& meter) const;

  const SemiMarkovService* service_;
  Index capacity_;
  Index content_;
  UniformizedInput input_;
  Row start_;
  std::vector<EventCounts> events_;
  CountMatrices counts_;
};

}  // namespace slotq::analytic::continuous
