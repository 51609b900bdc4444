#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "sim/options.hpp"
#include "sim/planning/plan.hpp"
#include "sim/statistics/estimates.hpp"

namespace slotq::sim {

struct Simulation {
  Estimates estimates{};
  Plan plan{};
  std::string engine{};
  std::uint64_t seed = 0;
  std::int64_t replications = 0;         // finished
  double length = 0;                     // measured by those
  std::int64_t stored_replications = 0;  // taken from a checkpoint or from shards, those for far tails included
  bool partial = false;
  std::optional<bool> precision_reached{};
  std::vector<std::string> notes{};
};

// Pilot, plan, replications on all the threads, estimates. Throws InputError for options that do not fit the model.
Simulation simulate(const Model& model, const SimulateOptions& options = {});

}  // namespace slotq::sim
