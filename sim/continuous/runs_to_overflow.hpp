#pragma once

#include "sim/continuous/event_scales.hpp"

namespace slotq::sim {

// Estimates time_to_overflow from independent runs, each from the transient's start to the first loss.
//
// A replication that kept only the runs which end within its length would favour the short ones. Its number of runs is
// therefore fixed beforehand, from a trial, and each run is followed to its end. A run that has to be given up is
// reported in the tally, and the estimate then carries a warning.
class RunsToOverflow {
 public:
  // The laws must outlive this. The trial has a seed of its own, so it depends on the model alone.
  RunsToOverflow(const Model& model, const EventLaws& laws, const EventScales& scales);

  void add_runs(const StreamKey& key, const Window& window, Tally& tally) const;

 private:
  const EventLaws* laws_;
  Transient start_;
  std::vector<double> grid_;
  // Both are lengths of the model's time.
  double cost_of_run_ = 0;
  double longest_run_ = 0;  // 0 if the trial saw too few losses to tell
};

}  // namespace slotq::sim
