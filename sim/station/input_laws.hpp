#pragma once

#include <optional>
#include <vector>

#include "model/slotted.hpp"
#include "sim/parts/arrivals.hpp"
#include "sim/parts/line.hpp"
#include "sim/random/sampler.hpp"

namespace slotq::sim {

// The samplers for a model's random inputs: built once, shared by all replications and by both slotted engines.
struct InputLaws {
  explicit InputLaws(const SlottedQueue& queue);

  [[nodiscard]] bool are_constant() const;
  [[nodiscard]] const ArrivalScales& arrival_scales() const;

  ArrivalLaws arrivals;
  std::vector<Sampler> service;  // one, or by class
  LineLaws line;
  std::vector<std::optional<Sampler>> patience;  // by class; none if no packet abandons
  std::optional<Sampler> vacation;
  std::optional<Sampler> setup;
  bool has_random_order;  // of service
};

}  // namespace slotq::sim
