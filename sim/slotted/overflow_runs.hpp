#pragma once

#include <mutex>
#include <optional>
#include "sim/engine.hpp"
#include "sim/station/setup.hpp"

namespace slotq::sim {

// Estimates time_to_overflow from independent runs, each from the transient's start to the first loss.
//
// A replication that kept only the runs which end within its length would favour the short ones. So its number of runs
// is fixed beforehand, and each is followed to its end. A run that is given up is reported, and the estimate then
// carries a warning.
class OverflowRuns {
 public:
  // A slot of this model costs `slot_cost` times as much as the simplest. The setup must outlive this.
  OverflowRuns(const SlottedSetup& setup, double slot_cost) : setup_(setup), slot_cost_(slot_cost) {}

  void add_runs(const StreamKey& key, const Window& window, Tally& tally) const;

 private:
  // What a trial of runs has shown. It has its own seed, so it depends on the model alone.
  struct Trial {
    double cost_of_run;  // in slots
    double longest_run;  // 0 if losses were too rare to tell
  };

  [[nodiscard]] Trial trial(const Window& window) const;

  const SlottedSetup& setup_;
  double slot_cost_;
  mutable std::mutex mutex_;
  mutable std::optional<Trial> trial_;
};

}  // namespace slotq::sim
