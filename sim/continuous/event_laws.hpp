#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/model.hpp"
#include "sim/continuous/time_sampler.hpp"

namespace slotq::sim {

// A continuous-time model, made ready to be drawn from. Immutable, so threads share it.
struct EventLaws {
  explicit EventLaws(const Model& model);

  std::vector<JumpState> map;  // outcome 2 j + 1 leads to phase j with an arrival, and 2 j without
  Choice first_phase;          // stationary
  std::optional<TokenGate> gate;
  Choice sends_again;
  std::vector<TimeSampler> service;  // by server state
  std::vector<Choice> next_state;
  Choice first_state;  // stationary
  double mean_service;
  std::optional<std::int64_t> capacity;
  std::vector<double> grid;
};

}  // namespace slotq::sim
