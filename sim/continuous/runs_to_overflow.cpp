#include "sim/continuous/runs_to_overflow.hpp"

#include <algorithm>
#include "sim/continuous/event_queue.hpp"
#include "sim/statistics/censoring.hpp"

namespace slotq::sim {

RunsToOverflow::RunsToOverflow(const Model& model, const EventLaws& laws, const EventScales& scales)
    : laws_(&laws), start_(model.transient.value_or(Transient())), grid_(overflow_grid(*model.continuous())) {
  constexpr double work_of_trial = 5e6;  // a fraction of a second
  constexpr int most_losses = 1000;
  constexpr int fewest_losses = 3;  // with these, the true mean is hardly ever five times the trial's
  constexpr double means_in_longest_run = 100;

  const double budget = work_of_trial / scales.work_rate();
  const double cost_of_start = scales.work_of_start(start_.content) / scales.work_rate();
  EventQueue queue(laws, StreamKey().of_part("time_to_overflow.trial"));
  double spent = 0;
  int losses = 0;
  while (spent < budget && losses < most_losses) {
    queue.restart(start_.content, start_.state);
    const std::optional<double> time = queue.run_to_loss(budget - spent, {});
    spent = cost_of_start + (time ? spent + *time : budget);
    losses += time ? 1 : 0;
  }
  cost_of_run_ = spent / std::max(1, losses);
  if (losses >= fewest_losses) longest_run_ = std::max(budget, means_in_longest_run * cost_of_run_);
}

void RunsToOverflow::add_runs(const StreamKey& key, const Window& window, Tally& tally) const {
  const StreamKey own = key.of_part("time_to_overflow");
  // The number of runs is rounded at random, so that replications shorter than a run together cost their length.
  Pcg rounding = own.stream(Purpose::warmup);
  auto left = static_cast<std::int64_t>(window.length / cost_of_run_ + fine_uniform(rounding));
  EventQueue queue(*laws_, own);
  GridHistogram times(grid_);
  for (; left > 0; --left) {
    window.throw_if_stopped();
    queue.restart(start_.content, start_.state);
    const std::optional<double> time = queue.run_to_loss(std::max(longest_run_, window.length), window);
    if (!time) break;
    times.add(*time);
  }
  tally.quantities["time_to_overflow"] = times.sample();
  tally.ratios[overdue_ratio_of("time_to_overflow")] = {left > 0 ? 1.0 : 0.0, 1, Ratio::Kind::diagnostic};
}

}  // namespace slotq::sim
