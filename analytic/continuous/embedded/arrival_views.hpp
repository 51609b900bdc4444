#pragma once

#include <optional>
#include <vector>
#include "analytic/continuous/embedded/embedded_chain.hpp"
#include "analytic/continuous/tail_inversion.hpp"

namespace slotq::analytic::continuous {

// What the admitted customers of one stream find, in enough detail to give the laws of their wait and their delay.
//
// A customer who finds l present waits for the rest of the current service and for l - 1 whole services. The law of
// that rest depends only on the server state and on the number j of events since the service began. So the customers
// are weighed by (server state, l, j), once for all points of the tail.
class ArrivalViews {
 public:
  // For the customers who arrive at these rates. Probabilities below `negligible` are dropped.
  ArrivalViews(const SteadyQueue& steady, const Column& rates, double negligible, WorkMeter& meter);

  // The tail of the wait or, with the customer's own service, of the delay. It refers to this object.
  [[nodiscard]] TailTransform transform(bool with_own_service, double mean) const;

  // The same tail at the points of the grid, summed in the time domain without subtraction. There is no result unless
  // all services are fixed, and their sums take few enough values.
  [[nodiscard]] std::optional<std::vector<double>> tail_of_fixed_services(bool with_own_service,
                                                                          const std::vector<double>& grid) const;

 private:
  using Weights = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  [[nodiscard]] Complex transform_at(Complex s, bool with_own_service, WorkMeter& meter) const;
  [[nodiscard]] double rest_outlasts(Index state, Index found, double time_into_service) const;

  const SemiMarkovService& service_;
  double event_rate_;
  double negligible_;
  Mat transitions_;
  Row at_once_;  // the share that finds the system empty, by the server state of its own service
  // By server state. weights_[i](l - 1, j) P(N > j) is the share that finds l present, after j of the N events of a
  // service.
  std::vector<Weights> weights_;
  std::vector<EventCounts> events_;
  Mat shares_;        // the sums of those over j, by (l - 1, server state)
  Column from_here_;  // the share that finds l or more, by l - 1
};

}  // namespace slotq::analytic::continuous
