#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/model.hpp"
#include "sim/continuous/time_sampler.hpp"
#include "sim/random/sampler.hpp"

namespace slotq::sim {

// The samplers and settings of a continuous-time model. They never change, so threads share them.
struct EventLaws {
  explicit EventLaws(const Model& model);

  std::vector<JumpState> map;  // outcome 2 j + 1 leads to phase j with an arrival, and 2 j without
  Choice first_phase;          // stationary
  std::optional<TokenGate> gate;
  Choice sends_again;                // for a geometric session
  std::optional<Sampler> requests;   // for any other
  std::vector<TimeSampler> service;  // by server state
  std::vector<Choice> next_state;
  Choice first_state;  // stationary
  double mean_service;
  std::size_t servers;
  std::optional<std::int64_t> capacity;
  Measured measured;
  std::vector<double> grid;
};

}  // namespace slotq::sim
