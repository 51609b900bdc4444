#pragma once

#include <mutex>
#include <optional>
#include "sim/engine.hpp"
#include "sim/station/setup.hpp"
#include "sim/statistics/overflow_trial.hpp"

namespace slotq::sim {

// The runs that estimate time_to_overflow in slotted time.
class OverflowRuns {
 public:
  // A slot of this model costs `slot_cost` times as much as the simplest. The setup must outlive this.
  OverflowRuns(const SlottedSetup& setup, double slot_cost) : setup_(setup), slot_cost_(slot_cost) {}

  void add_runs(const StreamKey& key, const Window& window, Tally& tally) const;

 private:
  // It is made when it is first needed.
  [[nodiscard]] OverflowTrial trial(const Window& window) const;

  const SlottedSetup& setup_;
  double slot_cost_;
  mutable std::mutex mutex_;
  mutable std::optional<OverflowTrial> trial_;
};

}  // namespace slotq::sim
