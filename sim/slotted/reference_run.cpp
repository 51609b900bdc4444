#include "sim/slotted/reference_run.hpp"

#include <algorithm>

#include "sim/slotted/counting_observer.hpp"
#include "sim/slotted/random_inputs.hpp"
#include "sim/slotted/slot_system.hpp"
#include "sim/statistics/censoring.hpp"

namespace slotq::sim {
namespace {

template <class Observer>
void run_until(double end, SlotSystem& system, RandomInputs& inputs, Observer& observer, const Window& window) {
  for (const auto last = static_cast<std::int64_t>(end); system.slot() < last;) {
    window.throw_if_stopped();
    for (std::int64_t left = std::min<std::int64_t>(1024, last - system.slot()); left > 0; --left)
      system.run_slot(inputs, observer);
  }
}

}  // namespace

Tally run_reference(const Model& model, const InputLaws& laws, const Kernels& kernels, const StreamKey& key,
                    const Window& window) {
  RandomInputs inputs(laws, key, kernels);
  SlotSystem system(model);
  SlotObserver unobserved;
  run_until(window.warmup, system, inputs, unobserved, window);
  CountingObserver observer{SlotCounts(model), model.slotted()->policy.has_value()};
  run_until(window.warmup + window.length, system, inputs, observer, window);
  observer.counts.slots_of_service = observer.slots_of_service;
  Tally tally = observer.counts.tally(model);
  // Without a capacity every packet leaves within its busy period, which the memory of the content covers.
  if (model.capacity)
    tally.ratios[overdue_ratio] = {system.time_waited_beyond(window.warmup), tally.length, Ratio::Kind::diagnostic};
  return tally;
}

void add_transient_runs(const Model& model, const Transient& transient, const InputLaws& laws, const Kernels& kernels,
                        const StreamKey& key, const Window& window, Tally& tally) {
  const double cost = transient.times.back().value + static_cast<double>(transient.content) + 10;
  // A short replication makes no run to a distant time, so that the transient cannot outweigh the budget.
  const auto runs =
      static_cast<std::int64_t>(std::max(window.length / cost, std::min(cost, 1e6) <= 100 * window.length ? 1.0 : 0));
  RandomInputs inputs(laws, key.branch(0), kernels);
  SlotSystem system(model);
  const SlotSystem empty = system;
  SlotObserver unobserved;
  std::vector<Histogram> contents(transient.times.size());
  for (std::int64_t run = 0; run < runs; ++run) {
    system = empty;
    inputs.restart(transient.state);
    system.start_with(transient.content, inputs);
    for (std::size_t i = 0; i < contents.size(); ++i) {
      run_until(transient.times[i].value, system, inputs, unobserved, window);
      contents[i].add(system.content());
    }
  }
  for (std::size_t i = 0; i < contents.size(); ++i)
    tally.quantities["content@" + transient.times[i].label] = contents[i].sample();
}

}  // namespace slotq::sim
