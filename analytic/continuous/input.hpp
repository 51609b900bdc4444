#pragma once

#include <string>
#include <vector>
#include "analytic/continuous/linear.hpp"
#include "model/continuous.hpp"

namespace slotq::analytic::continuous {

// The customers that one delay is taken over.
struct Stream {
  std::string quantity;
  Column rates;  // of their arrivals, by phase of the input
};

// The customers offered to the buffer, as a Markovian arrival process. With tokens its phase is (state of the token
// chain, phase of the sessions' MAP). Phases of the MAP that are left for good are dropped.
struct Input {
  Mat silent;                   // the rates of the moves without an arrival; the diagonal is 0
  Mat arrivals;                 // the rates of those with one
  std::vector<Stream> streams;  // "delay", which has all customers, comes first
  Column last_requests;         // the rates of the requests that end a session
  Column tokens;                // the number in use
  Row start;                    // the phase at time 0: the MAP is stationary, and no session is active

  [[nodiscard]] Index phases() const { return arrivals.rows(); }
};

// The order of that process, or infinity if the sessions' size has no phase-type form.
double input_phases(const ContinuousQueue& queue);
Input input_of(const ContinuousQueue& queue);

// The input from the first request of one tagged session until its last. The phase is (phase of the tagged session's
// next request, state of the other sessions, phase of the MAP), and the others have one token fewer to share.
struct TaggedInput {
  Mat silent;
  Mat arrivals;         // all but the last request
  Column last_request;  // its rate
  // These three have a row for each phase of the untagged input.
  Mat admissions;          // the rates at which sessions start that will send again
  Column single_requests;  // the rates at which the others start
  Mat unfinished;  // the mean number of sessions that will send again, by the phase in which each sees the input

  [[nodiscard]] Index phases() const { return arrivals.rows(); }
};

double tagged_phases(const ContinuousQueue& queue);
TaggedInput tagged_input_of(const ContinuousQueue& queue);

}  // namespace slotq::analytic::continuous
