#pragma once

#include <vector>
#include "analytic/continuous/qbd/level_matrices.hpp"

namespace slotq::analytic::continuous {

// A stream of customers, and the phase-type time that each of them spends after its wait.
struct AfterWait {
  Mat rates;  // of their arrivals, from each phase of the QBD to the first phase of that time
  Mat s;
  Column exit;
};

// Waits and delays in a queue without a capacity, as matrix-exponential laws (Sengupta; Ozawa).
//
// The work in the system is a Markov fluid queue, if the input stands still while a customer's service time is added to
// the work, and the service phase stands still while the work drains. Its density at x is base up exp(K x) G, with
// K = service + G up. A customer waits for the work that it finds and is then served, so its delay is the time that the
// block matrix Z = [K, G rates; 0, S] takes to end. While c exponential servers are all busy, they act as one server
// that is c times as fast.
class Sojourns {
 public:
  // Law j is the wait of stream j plus its time after the wait. One further law is the wait alone of stream 0.
  Sojourns(const Blocks& blocks, const GeometricLevels& levels, const std::vector<AfterWait>& streams);

  [[nodiscard]] Index wait() const { return tails_.cols() - 1; }

  struct Moments {
    double mean;
    double second;
  };
  [[nodiscard]] Moments moments(Index law) const;
  // The moments of the larger of that time and an independent exponential time.
  [[nodiscard]] Moments or_exponential(Index law, double rate) const;

  // The tail of each law at the points of the grid, until all are below `depth`.
  [[nodiscard]] std::vector<std::vector<double>> curves(const std::vector<double>& grid, double depth,
                                                        WorkMeter& meter) const;

 private:
  Mat z_;  // with a diagonal block for each stream
  Mat inverse_;
  Row start_;
  Mat ends_;   // the density of law j at t is start exp(Z t) ends.col(j)
  Mat tails_;  // and its tail is start exp(Z t) tails.col(j)
};

}  // namespace slotq::analytic::continuous
