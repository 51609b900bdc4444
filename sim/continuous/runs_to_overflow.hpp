#pragma once

#include "sim/continuous/event_scales.hpp"
#include "sim/statistics/overflow_trial.hpp"

namespace slotq::sim {

// The runs that estimate time_to_overflow in continuous time.
class RunsToOverflow {
 public:
  // The laws must outlive this.
  RunsToOverflow(const Model& model, const EventLaws& laws, const EventScales& scales);

  void add_runs(const StreamKey& key, const Window& window, Tally& tally) const;

 private:
  const EventLaws* laws_;
  Transient start_;
  std::vector<double> grid_;
  OverflowTrial trial_;
};

}  // namespace slotq::sim
