#include "sim/continuous/runs_to_overflow.hpp"

#include "sim/continuous/event_queue.hpp"

namespace slotq::sim {
namespace {

auto runs_of(EventQueue& queue, const Transient& start, const Window& window) {
  return [&queue, &start, window](double longest) {
    window.throw_if_stopped();
    queue.restart(start.content, start.state);
    return queue.run_to_loss(longest, window);
  };
}

OverflowTrial trial_of(const EventLaws& laws, const EventScales& scales, const Transient& start) {
  constexpr double work_of_trial = 5e6;  // a fraction of a second
  EventQueue queue(laws, OverflowTrial::key());
  return {work_of_trial / scales.work_rate(), scales.work_of_start(start.content) / scales.work_rate(),
          runs_of(queue, start, {})};
}

}  // namespace

RunsToOverflow::RunsToOverflow(const Model& model, const EventLaws& laws, const EventScales& scales)
    : laws_(&laws),
      start_(model.transient.value_or(Transient())),
      grid_(overflow_grid(*model.continuous())),
      trial_(trial_of(laws, scales, start_)) {}

void RunsToOverflow::add_runs(const StreamKey& key, const Window& window, Tally& tally) const {
  const StreamKey own = key.of_part("time_to_overflow");
  EventQueue queue(*laws_, own);
  trial_.add_runs(window.length, own.stream(Purpose::warmup), GridHistogram(grid_), runs_of(queue, start_, window),
                  tally);
}

}  // namespace slotq::sim
