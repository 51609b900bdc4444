#include "sim/slotted/overflow_runs.hpp"

#include <algorithm>
#include <cmath>
#include "sim/slotted/row.hpp"
#include "sim/statistics/censoring.hpp"

namespace slotq::sim {
namespace {

struct LossWatch : StationEvents {
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t /*count*/) { has_lost |= cause == Cause::lost; }

  bool has_lost = false;
};

// One run after another on the same streams.
class RunsToLoss {
 public:
  RunsToLoss(const SlottedSetup& setup, const StreamKey& key)
      : start_(setup.model.transient.value_or(Transient())),
        inputs_(setup.first().laws, key, setup.kernels),
        empty_(setup.first().queue),
        station_(empty_) {}

  // In slots.
  [[nodiscard]] double cost_of_start() const { return cost_of_restart + static_cast<double>(start_.content); }

  // The slots up to and including that of the first loss; nothing if they are more than `longest`.
  std::optional<std::int64_t> next(double longest, const Window& window) {
    station_ = empty_;
    inputs_.restart(start_.state);
    station_.start_with(start_.content, inputs_);
    LossWatch watch;
    while (!watch.has_lost) {
      if (static_cast<double>(station_.slot()) >= longest) return std::nullopt;
      window.throw_if_stopped();
      station_.run_slot(inputs_, watch);
    }
    return station_.slot();
  }

 private:
  Transient start_;
  RandomInputs inputs_;
  Station empty_;
  Station station_;
};

}  // namespace

OverflowRuns::Trial OverflowRuns::trial(const Window& window) const {
  constexpr double simplest_slots = 1e7;  // a fraction of a second
  constexpr int most_losses = 1000;
  constexpr int fewest_losses = 3;  // with these the true mean is hardly ever five times the trial's
  constexpr double means_in_longest_run = 100;

  const std::scoped_lock lock(mutex_);
  if (trial_) return *trial_;
  RunsToLoss runs(setup_, StreamKey().of_part("time_to_overflow.trial"));
  const double budget = simplest_slots / slot_cost_;
  double spent = 0;
  int losses = 0;
  while (spent < budget && losses < most_losses) {
    const std::optional<std::int64_t> slots = runs.next(budget - spent, window);
    spent = runs.cost_of_start() + (slots ? spent + static_cast<double>(*slots) : budget);
    losses += slots ? 1 : 0;
  }
  const double cost = spent / std::max(1, losses);
  return trial_.emplace(Trial{cost, losses < fewest_losses ? 0 : std::max(budget, means_in_longest_run * cost)});
}

void OverflowRuns::add_runs(const StreamKey& key, const Window& window, Tally& tally) const {
  const Trial shown = trial(window);
  const StreamKey own = key.of_part("time_to_overflow");
  // The number of runs is rounded at random, so that replications shorter than a run together cost their length.
  Pcg rounding = own.branch(0).stream(Purpose::warmup);
  auto left = static_cast<std::int64_t>(window.length / shown.cost_of_run + fine_uniform(rounding));
  RunsToLoss runs(setup_, own);
  Histogram times;
  for (; left > 0; --left) {
    const std::optional<std::int64_t> slots = runs.next(std::max(shown.longest_run, window.length), window);
    if (!slots) break;
    times.add(*slots);
  }
  tally.quantities["time_to_overflow"] = times.sample();
  tally.ratios[overdue_ratio_of("time_to_overflow")] = {left > 0 ? 1.0 : 0.0, 1, Ratio::Kind::diagnostic};
}

}  // namespace slotq::sim
