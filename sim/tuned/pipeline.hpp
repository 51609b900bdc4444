#pragma once

#include <optional>

#include "sim/engine.hpp"
#include "sim/station/input_laws.hpp"
#include "sim/tuned/block_line.hpp"

namespace slotq::sim {

// The tuned engine. It takes a block of slots through array stages (arrivals, server, content, delays), so that no
// branch depends on a random draw. It reads the same streams as the readable engine, which it is tested against:
// the two give the same counts wherever neither a line nor the order within a slot matters.
class TunedPipeline {
 public:
  static const Coverage& coverage();
  // Why it declines the model, as in "does not know a capacity"; empty if it takes it.
  static std::string objection(const Model& model);

  // All three must outlive the pipeline.
  TunedPipeline(const Model& model, const InputLaws& laws, const Kernels& kernels);

  // Nothing, if a value outgrew the 32-bit arrays; the readable engine then has to run that replication.
  [[nodiscard]] std::optional<Tally> replicate(const StreamKey& key, const Window& window) const;

 private:
  class Replication;

  const Model& model_;
  const InputLaws& laws_;
  const Kernels& kernels_;
  std::optional<LineStrides> line_;
  bool sparse_ = false;  // arrivals are so few that work goes by event, and none by slot
  std::size_t block_slots_;
};

}  // namespace slotq::sim
