#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "sim/options.hpp"

namespace slotq::sim {

class Engine;
struct EngineTraits;
struct StreamKey;
struct Window;

// What a pilot run found about the time that the queue takes to forget its state.
struct Pilot {
  double memory = 0;     // the integrated autocorrelation time of the content, or that of the inputs if longer
  bool settled = false;  // if not, the pilot gave up and `memory` is only a lower bound
};

// Runs ever longer replications, on streams of their own, until they are many times longer than that memory.
Pilot run_pilot(const Engine& engine, std::uint64_t seed, const std::atomic<bool>* stop = nullptr);

// The warm-up and the length of each replication. Unless the user fixes their number, the first 100 have
// `first_length` and each further 90 are ten times longer, up to `last_length`. So a small budget still has many
// replications, a large one spends little on warm-ups, and a larger budget only adds replications.
struct Plan {
  Pilot pilot{};
  double warmup = 0;
  bool warmup_is_automatic = true;
  bool slotted = true;
  bool is_replay = false;  // of a trace
  double first_length = 0;
  double last_length = 0;
  std::int64_t replications = 0;

  [[nodiscard]] double length_of(std::int64_t replication) const;
  [[nodiscard]] double length_of_first(std::int64_t count) const;
  [[nodiscard]] std::int64_t replications_for(double length) const;  // the fewest that measure this much
  [[nodiscard]] Window window_of(const StreamKey& key) const;
};

Plan make_plan(const EngineTraits& traits, const Pilot& pilot, const Budget& budget);

}  // namespace slotq::sim
