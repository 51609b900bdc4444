#include "sim/slotted/readable_run.hpp"

#include <algorithm>

#include "sim/observers/further_observers.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {
namespace {

template <class Observer>
void run_until(double end, Station& station, RandomInputs& inputs, Observer& observer, const Window& window) {
  constexpr std::int64_t slots_between_polls = 1024;
  for (const auto last = static_cast<std::int64_t>(end); station.slot() < last;) {
    window.throw_if_stopped();
    for (std::int64_t left = std::min(slots_between_polls, last - station.slot()); left > 0; --left)
      station.run_slot(inputs, observer);
  }
}

// Without a capacity every packet leaves within its busy period, which the memory of the content covers.
Tally with_overdue_packets(Tally tally, const Model& model, const Station& station, const Window& window) {
  if (model.capacity())
    tally.ratios[overdue_ratio] = {station.time_waited_beyond(window.warmup), tally.length, Ratio::Kind::diagnostic};
  return tally;
}

Tally run_with_usual_observers(const SlottedSetup& setup, RandomInputs& inputs, const Window& window) {
  const SlottedQueue& queue = *setup.model.slotted();
  Station station(queue);
  StationEvents unobserved;
  run_until(window.warmup, station, inputs, unobserved, window);
  UsualObservers observers(queue);
  run_until(window.warmup + window.length, station, inputs, observers, window);
  return with_overdue_packets(observers.tally(), setup.model, station, window);
}

Tally run_with_all_observers(const SlottedSetup& setup, RandomInputs& inputs, const Window& window) {
  const SlottedQueue& queue = *setup.model.slotted();
  AllObservers observers(queue, setup.catalogue);
  Station station(queue, class_count(queue.arrivals), observers.need_sizes_on_admission());
  run_until(window.warmup, station, inputs, observers, window);
  observers.start_measuring();
  run_until(window.warmup + window.length, station, inputs, observers, window);
  return with_overdue_packets(observers.tally({station.slot(), window.warmup}), setup.model, station, window);
}

// A short replication makes no run to a distant time, so that the transient cannot outweigh the budget.
std::int64_t transient_runs(const Transient& transient, double length) {
  constexpr double cost_of_restart = 10;  // in slots
  constexpr double most_overrun = 100;    // times the replication's length, for a single run
  constexpr double always_affordable_from = 1e6;
  const double cost = transient.times.back().value + static_cast<double>(transient.content) + cost_of_restart;
  const bool affords_one = std::min(cost, always_affordable_from) <= most_overrun * length;
  return static_cast<std::int64_t>(std::max(length / cost, affords_one ? 1.0 : 0));
}

}  // namespace

Tally run_readable(const SlottedSetup& setup, const StreamKey& key, const Window& window) {
  RandomInputs inputs(setup.laws, key, setup.kernels);
  return setup.model.measure.empty() ? run_with_usual_observers(setup, inputs, window)
                                     : run_with_all_observers(setup, inputs, window);
}

void add_transient_runs(const SlottedSetup& setup, const Transient& transient, const StreamKey& key,
                        const Window& window, Tally& tally) {
  RandomInputs inputs(setup.laws, key.branch(0), setup.kernels);
  const Station empty(*setup.model.slotted());
  Station station = empty;
  StationEvents unobserved;
  std::vector<Histogram> contents(transient.times.size());
  for (std::int64_t left = transient_runs(transient, window.length); left > 0; --left) {
    station = empty;
    inputs.restart(transient.state);
    station.start_with(transient.content, inputs);
    for (std::size_t i = 0; i < contents.size(); ++i) {
      run_until(transient.times[i].value, station, inputs, unobserved, window);
      contents[i].add(station.content());
    }
  }
  for (std::size_t i = 0; i < contents.size(); ++i)
    tally.quantities["content@" + transient.times[i].label] = contents[i].sample();
}

}  // namespace slotq::sim
