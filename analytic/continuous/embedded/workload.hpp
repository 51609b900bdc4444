#pragma once

#include <optional>
#include "analytic/continuous/embedded/wait_moments.hpp"
#include "analytic/continuous/tail_inversion.hpp"

namespace slotq::analytic::continuous {

// The work in a MAP/SM/1 queue without a capacity, by the matrix form of the Pollaczek-Khinchine formula (Lucantoni,
// "New results on the single server queue with a batch Markovian arrival process"). Its phase is (server state of the
// next customer, phase of the input), and its transform V(s) satisfies
//   V(s) (s I + D0 + D1 F(s) T) = s empty,
// where F(s) has the transforms of the service times. A customer's wait is the work that it finds. No tail is followed
// to its end, so this suits heavy tails and loads near 1. But it subtracts, so each result comes with a test of its
// accuracy.
class Workload {
 public:
  // `idle` is a multiple of the probabilities of an empty system, by phase. The input and the service must outlive
  // this.
  Workload(const Input& input, const SemiMarkovService& service, double load, const Row& idle);

  [[nodiscard]] bool has_means() const { return first_error_ <= tolerance * first_.sum(); }
  [[nodiscard]] bool has_variances() const { return has_means() && second_error_ <= tolerance * second_.sum(); }

  // These three are for the customers who arrive at these rates, by phase of the input.
  [[nodiscard]] WaitMoments wait_moments(const Column& rates) const;
  [[nodiscard]] Row shares_at_once(const Column& rates) const;  // by the server state of their service
  // The tail of the wait or, with the customer's own service, of the delay. It refers to this object.
  [[nodiscard]] TailTransform transform(const Column& rates, bool with_own_service, double mean) const;

  // E[exp(-s V)] for the delay V of such a customer and s > 0. There is no result if it has too few digits.
  [[nodiscard]] std::optional<double> discounted_delay(const Column& rates, double s, WorkMeter& meter) const;

  // E[L (L - 1)] for the content L, or for the number that wait. `service` has the phase after one service. There is no
  // result if it has too few digits.
  [[nodiscard]] std::optional<double> pairs(bool of_content, const Mat& service) const;

 private:
  static constexpr double tolerance = 1e-8;  // for bounds on relative errors

  [[nodiscard]] Mat work_rates(int order) const;
  [[nodiscard]] Row by_state(const Row& weights, const Column& rates) const;
  [[nodiscard]] Transformed transform_at(Complex s, const Column& rates, bool with_own_service, WorkMeter& meter) const;

  const Input& input_;
  const SemiMarkovService& service_;
  Mat moves_;  // the generator of the phase
  Row all_;    // its stationary vector
  Row empty_;
  Row busy_;
  double rounding_;  // of empty_ and busy_, relative to all_
  Row first_;        // E[work; phase]
  Row second_;       // E[work^2; phase]
  double first_error_ = 0;
  double second_error_ = 0;
};

}  // namespace slotq::analytic::continuous
