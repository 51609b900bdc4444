#pragma once

#include <algorithm>
#include <optional>
#include "sim/random/stream.hpp"
#include "sim/statistics/censoring.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// The plan of the independent runs that estimate time_to_overflow, in slotted and in continuous time. Each run goes
// from the transient's start to the first loss. run(longest) makes the next one, and gives its length, or nothing if it
// has not ended by then.
//
// A replication that kept only the runs which end within its length would favour the short ones. Its number of runs is
// therefore fixed beforehand, from a trial, and each run is followed to its end. A run that has to be given up is
// reported in the tally, and the estimate then carries a warning.
class OverflowTrial {
 public:
  // The trial's streams are the same for every seed, so the plan depends on the model alone.
  static StreamKey key() { return StreamKey().of_part("time_to_overflow.trial"); }

  // The budget and the cost of starting a run are lengths of the model's time.
  template <class Run>
  OverflowTrial(double budget, double cost_of_start, const Run& run) {
    constexpr int most_losses = 1000;
    constexpr int fewest_losses = 3;  // with these, the true mean is hardly ever five times the trial's
    constexpr double means_in_longest_run = 100;
    double spent = 0;
    int losses = 0;
    while (spent < budget && losses < most_losses) {
      const auto length = run(budget - spent);
      spent = cost_of_start + (length ? spent + static_cast<double>(*length) : budget);
      losses += length ? 1 : 0;
    }
    cost_of_run_ = spent / std::max(1, losses);
    if (losses >= fewest_losses) longest_run_ = std::max(budget, means_in_longest_run * cost_of_run_);
  }

  // Makes the runs of one replication. Their number is rounded at random, so that replications that are shorter than a
  // run together cost their length.
  template <class Times, class Run>
  void add_runs(double replication_length, Pcg rounding, Times times, const Run& run, Tally& tally) const {
    auto left = static_cast<std::int64_t>(replication_length / cost_of_run_ + fine_uniform(rounding));
    for (; left > 0; --left) {
      const auto length = run(std::max(longest_run_, replication_length));
      if (!length) break;
      times.add(*length);
    }
    tally.quantities["time_to_overflow"] = times.sample();
    tally.ratios[overdue_ratio_of("time_to_overflow")] = {left > 0 ? 1.0 : 0.0, 1, Ratio::Kind::diagnostic};
  }

 private:
  double cost_of_run_ = 0;
  double longest_run_ = 0;  // 0 if the trial saw too few losses to tell
};

}  // namespace slotq::sim
