#pragma once

#include <string>
#include <vector>

#include "analytic/continuous/linear.hpp"
#include "model/continuous.hpp"

// A queue whose services are all of phase type is a quasi-birth-and-death process (QBD). Its level is the content
// and its phase is (tokens in use, phase of the MAP, phase of the service), as in Dudin and Lee's Lemma 1. While the
// system is empty, the service phase is the one in which the next service will start.
namespace slotq::analytic::continuous {

// The rates of a QBD. The diagonals of `input` and `service`, which keep the level, are never read.
struct Blocks {
  Mat up;
  Mat input;
  Mat service;  // above level 0 only
  Mat down;     // above level 0 only

  [[nodiscard]] Index phases() const { return up.rows(); }
};

// The customers that one delay is taken over.
struct Stream {
  std::string quantity;
  Mat rates;  // from each phase of the QBD, in the column of its service phase
};

struct MarkovQueue {
  Blocks blocks;
  std::vector<Stream> streams;  // "delay" comes first
  Mat s;                        // the service phases' subgenerator
  Mat restart;                  // the rates at which a service ends, to the first phase of the next
  Mat admissions;               // the part of `up` that starts a session
  Column tokens;                // in use, by phase
};

// The number of service phases, or infinity if a law is not of phase type.
double service_phases(const SemiMarkovService& service);
double qbd_phases(const ContinuousQueue& queue);

// Without the phases of the MAP and of the service that are left for good.
MarkovQueue recurrent_queue(const ContinuousQueue& queue);

// With all service phases, and the phase at time 0: a stationary MAP, no session, and a fresh service in `state`.
struct StartedQueue {
  Blocks blocks;
  Row start;
};
StartedQueue started_queue(const ContinuousQueue& queue, std::size_t state);

// The blocks while one session is watched: only the others return their tokens.
Blocks tagged_blocks(const MarkovQueue& queue, const TokenGate& gate);

// The stationary vector of the chain watched only while the system is empty.
Row empty_phases(const Mat& censored);

}  // namespace slotq::analytic::continuous
