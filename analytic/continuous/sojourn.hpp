#pragma once

#include "analytic/continuous/qbd.hpp"
#include "analytic/continuous/results.hpp"

namespace slotq::analytic::continuous {

// The delays of the streams of a queue without a capacity, as matrix-exponential laws.
//
// Let the input stand still while a customer's service time is added to the work in the system, and the service
// phase while that work drains. The work is then a Markov fluid queue, whose density at x is
// empty up exp(K x) G, with K = service + G up. A customer waits for the work that it finds and is then served, so
// its delay is the time that the block matrix Z = [K, G rates; 0, S] takes to end.
class Sojourns {
 public:
  Sojourns(const MarkovQueue& queue, const GeometricLevels& levels);

  void add_moments(Results& results) const;
  void add_curves(Results& results, WorkMeter& meter) const;

  struct Moments {
    double mean;
    double second;
  };
  [[nodiscard]] Moments moments(Index stream) const;
  // Of max(V, E), where V is the delay of any customer and E an independent exponential time.
  [[nodiscard]] Moments or_exponential(double rate) const;

 private:
  std::vector<std::string> quantities_;
  Mat z_;  // with one copy of S for each stream
  Mat inverse_;
  Row start_;
  Mat ends_;   // the density of stream j at t is start exp(Z t) ends.col(j)
  Mat tails_;  // and its tail is start exp(Z t) tails.col(j)
};

}  // namespace slotq::analytic::continuous
