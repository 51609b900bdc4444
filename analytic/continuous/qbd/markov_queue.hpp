#pragma once

#include <vector>
#include "analytic/continuous/input.hpp"

namespace slotq::analytic::continuous {

// A queue whose services are all of phase type is a quasi-birth-and-death process (QBD). Its level is the content
// and its phase is (phase of the input, phase of the service), as in Dudin and Lee's Lemma 1. While the system is
// empty, the service phase is the one in which the next service will start. Several servers must be exponential, and
// the rate of service then depends on the level.

// The rates of a QBD. The diagonal of `input`, which keeps the level, is never read.
struct Blocks {
  Mat up;
  Mat input;
  Mat service;  // keeps the level; while all servers are busy
  Mat down;     // likewise
  // The share of those two rates that applies on each of the lowest levels. All higher levels have the full rates.
  std::vector<double> paces{0};

  [[nodiscard]] Index phases() const { return up.rows(); }
  [[nodiscard]] Index first_full_level() const { return std::ssize(paces); }
  [[nodiscard]] double pace(Index level) const { return level < first_full_level() ? paces[level] : 1; }
};

// The services of one server, one after another.
struct ServicePhases {
  Mat s;        // the subgenerator
  Mat restart;  // the rates at which a service ends, to the first phase of the next

  [[nodiscard]] Index size() const { return s.rows(); }
};

// The QBD for an input that has these rates with and without an arrival.
Blocks blocks_of(const Mat& arrivals, const Mat& silent, const ServicePhases& service, Index servers = 1);

struct MarkovQueue {
  Input input;
  ServicePhases service;
  Blocks blocks;

  // The rates of a stream from each phase of the QBD, each in the column of its service phase.
  [[nodiscard]] Mat by_service_phase(const Mat& rates) const { return kronecker(rates, identity(service.size())); }
  [[nodiscard]] Column tokens() const { return kronecker(input.tokens, Column::Ones(service.size())); }
};

// The number of service phases, or infinity if a law is not of phase type.
double service_phases(const SemiMarkovService& service);
// The order of the QBD, or infinity if the queue is none.
double qbd_phases(const ContinuousQueue& queue);

// The QBD for the steady state, without the phases of the service that are left for good.
MarkovQueue recurrent_queue(const ContinuousQueue& queue);

// The QBD with all service phases, and its phase at time 0, when a fresh service starts in `state`.
struct StartedQueue {
  Blocks blocks;
  Row start;
};
StartedQueue started_queue(const ContinuousQueue& queue, std::size_t state);

}  // namespace slotq::analytic::continuous
