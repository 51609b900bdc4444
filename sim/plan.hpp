#pragma once

#include <cstdint>
#include <optional>

#include "sim/options.hpp"
#include "sim/pilot.hpp"
#include "sim/schedule.hpp"

namespace slotq::sim {

struct EngineTraits;
struct StreamKey;
struct Window;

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
  bool is_weighted = false;  // for far tails, whose paths follow each packet to its departure and give no moments

  [[nodiscard]] double length_of(std::int64_t replication) const;
  [[nodiscard]] double length_of_first(std::int64_t count) const;
  [[nodiscard]] std::int64_t replications_for(double length) const;  // the fewest that measure this much
  [[nodiscard]] const char* budget_flag() const { return slotted ? "--slots" : "--duration"; }
  [[nodiscard]] Window window_of(const StreamKey& key) const;
};

// These rules are part of the stored formats, since a stored job must find its replications again. A heuristic belongs
// in choose_schedule().
Plan make_plan(const EngineTraits& traits, const Pilot& pilot, const Schedule& schedule, const Budget& budget);

}  // namespace slotq::sim
