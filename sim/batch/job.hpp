#pragma once

#include <cstdint>
#include <string>

#include "sim/engine.hpp"
#include "sim/plan.hpp"
#include "sim/pool.hpp"

namespace slotq::sim {

// A numbered list of replications. With this, any process can run any of them.
struct Job {
  std::string model;  // Model::source
  std::string data_digest;
  EngineOptions engine;
  std::uint64_t seed = 0;
  Plan plan;
  std::string folder{};  // Model::folder, which is no part of the key

  // Equal for two jobs whose replications are the same, whatever their number.
  [[nodiscard]] std::uint64_t key() const;

  // `simulator` is made from the model and the options above.
  [[nodiscard]] Pool replicate(const Engine& simulator, std::int64_t index, const std::atomic<bool>* stop) const;
};

}  // namespace slotq::sim
