#pragma once

#include <deque>
#include <optional>
#include <string>
#include "sim/engine.hpp"
#include "sim/tuned/station_plan.hpp"

namespace slotq::sim {

// The tuned engine. It takes a block of slots through array stages (arrivals, line, server, content, delays), so that
// few branches depend on a random draw. It reads the same streams as the readable engine, which it is tested against:
// the two give the same counts wherever no chain, line or random order matters. The one exception is that a lost
// packet may use up a draw of patience.
class TunedPipeline {
 public:
  static const Coverage& coverage();

  // Why it declines the model, as in "does not know a trace"; empty if it takes it.
  static std::string objection(const SlottedSetup& setup);

  // Whether the first release ran the model here. Its stored jobs do not record their engine.
  static bool took_in_first_release(const Model& model);

  // The setup must outlive the pipeline.
  explicit TunedPipeline(const SlottedSetup& setup);

  // Whether some station needs a loop over its events or its slots, which costs several times as much as the array
  // stages.
  [[nodiscard]] bool has_scalar_loop() const;

  // Nothing, if a value outgrew the 32-bit arrays; the readable engine then has to run that replication.
  [[nodiscard]] std::optional<Tally> replicate(const StreamKey& key, const Window& window) const;

 private:
  class Replication;

  void match_first_release();

  const SlottedSetup& setup_;
  std::deque<StationPlan> stations_;
  std::size_t block_slots_;
};

}  // namespace slotq::sim
