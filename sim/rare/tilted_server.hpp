#pragma once

#include <vector>

#include "sim/random/sampler.hpp"
#include "sim/rare/growth.hpp"
#include "sim/rare/hazards.hpp"
#include "sim/rare/sources/source.hpp"

namespace slotq::sim {

// The service times and the line under an exponential tilt. Each unit that a packet needs multiplies the probability of
// a path by exp(theta), and each unit that the line offers to a server by exp(-theta). The line's chain is tilted by
// its Perron vector.
struct TiltedServer {
  struct State {
    Sampler units;
    Sampler next;
    double log_no_units;  // the log-ratio of a slot without service
    double log_leave;     // that of a move is log_leave of the old state plus log_enter of the new one
    double log_enter;
  };

  // While the servers are off, the line does not matter and keeps its true law. Throws NoTilt.
  TiltedServer(const SlottedQueue& queue, double work_theta, bool is_on, Moves moves = Moves::tilted);

  double theta;
  double line_theta;                  // for each unit of the line, which all the servers get at once
  std::vector<Sampler> service;       // by class, for one server
  ByClass log_service{};              // the log-ratio of a draw, beside theta times its value
  std::vector<Hazards> service_ends;  // by class, for several servers
  std::vector<State> line;            // empty if it is always accessible
};

}  // namespace slotq::sim
