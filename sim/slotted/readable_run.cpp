#include "sim/slotted/readable_run.hpp"

#include <algorithm>

#include "sim/slotted/row.hpp"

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

// A single station with no further quantities needs no observer during its warm-up, and only the usual ones after it.
Tally run_plain_station(const SlottedSetup& setup, const StreamKey& key, const Window& window) {
  const SlottedQueue& queue = setup.first().queue;
  RandomInputs inputs(setup.first().laws, key, setup.kernels);
  Station station(queue);
  StationEvents unobserved;
  run_until(window.warmup, station, inputs, unobserved, window);
  UsualObservers observers(queue);
  run_until(window.warmup + window.length, station, inputs, observers, window);
  Tally tally = observers.tally();
  add_overdue_packets(queue, station, window.warmup, tally);
  return tally;
}

// A short replication makes no run to a distant time, so that the transient cannot outweigh the budget.
std::int64_t transient_runs(const Transient& transient, double length) {
  constexpr double most_overrun = 100;  // times the replication's length, for a single run
  constexpr double always_affordable_from = 1e6;
  const double cost = transient.times.back().value + static_cast<double>(transient.content) + cost_of_restart;
  const bool affords_one = std::min(cost, always_affordable_from) <= most_overrun * length;
  return static_cast<std::int64_t>(std::max(length / cost, affords_one ? 1.0 : 0));
}

}  // namespace

Tally run_readable(const SlottedSetup& setup, const StreamKey& key, const Window& window) {
  if (setup.stations.size() == 1 && setup.model.measure.empty()) return run_plain_station(setup, key, window);
  Row row(setup, key);
  row.run_until(static_cast<std::int64_t>(window.warmup), window);
  row.start_measuring();
  row.run_until(static_cast<std::int64_t>(window.warmup + window.length), window);
  return row.tally(window.warmup);
}

void add_transient_runs(const SlottedSetup& setup, const Transient& transient, const StreamKey& key,
                        const Window& window, Tally& tally) {
  RandomInputs inputs(setup.first().laws, key.branch(0), setup.kernels);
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
