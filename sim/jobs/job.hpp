#pragma once

#include <cstdint>
#include <string>

#include "sim/engine.hpp"
#include "sim/planning/plan.hpp"
#include "sim/statistics/pool.hpp"

namespace slotq::sim {

// A numbered list of replications. With this, any process can run any of them.
struct Job {
  std::string model;  // Model::source
  std::string data_digest;
  EngineOptions engine;
  std::uint64_t seed = 0;
  Plan plan;
  std::string folder{};  // Model::folder
  std::uint64_t id = 0;

  // Two jobs of one command have the same key if their replications are the same, however many each of them has.
  [[nodiscard]] std::uint64_t key() const { return id; }

  // `simulator` is made from the model and the options above.
  [[nodiscard]] Pool replicate(const Engine& simulator, std::int64_t index, const std::atomic<bool>* stop) const;
};

// The job that the options and the plan make of the model.
Job make_job(const Model& model, const Plan& plan, const SimulateOptions& options);

// The name of the engine on which a stored job of this model ran; empty if the options hold none.
std::string stored_engine_of(const Model& model, const SimulateOptions& options);

// The schedule for an engine of the model: the stored one, if the options have one.
Schedule schedule_of(const Model& model, const SimulateOptions& options, const EngineTraits& traits,
                     const Pilot& pilot);

}  // namespace slotq::sim
