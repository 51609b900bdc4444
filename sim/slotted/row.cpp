#include "sim/slotted/row.hpp"

#include <algorithm>

namespace slotq::sim {
namespace {

StationOptions options_of(const SlottedSetup& setup, std::size_t index, const AllObservers& observers) {
  return {.sizes_on_admission = observers.need_sizes_on_admission(),
          .keeps_output = setup.stations.size() > 1,
          .exit_when_served = index + 1 < setup.stations.size() ? Cause::forwarded : Cause::served};
}

}  // namespace

Row::Stage::Stage(const SlottedSetup& setup, std::size_t index, const StreamKey& key)
    : inputs(setup.stations[index].laws, key_of_station(key, index), setup.kernels),
      observers(setup.stations[index].queue, setup.stations[index].catalogue, setup.model.has_trace()),
      station(setup.stations[index].queue, options_of(setup, index, observers)) {}

Row::Row(const SlottedSetup& setup, const StreamKey& key, std::span<const LineJumps> jumps)
    : setup_(setup), jumps_(jumps) {
  for (std::size_t i = 0; i < setup.stations.size(); ++i) {
    stages_.emplace_back(setup, i, key);
    if (i > 0) stages_[i].inputs.source().connect(stages_[i - 1].station.output());
  }
  const Trace* trace = setup.first().queue.trace();
  if (trace == nullptr) return;
  end_of_trace_ = trace->slots * trace->repeat;
  can_skip_ = !jumps.empty() || !setup.has_markov_line();
}

bool Row::is_over() const {
  return slot() >= end_of_trace_ &&
         std::all_of(stages_.begin(), stages_.end(), [](const Stage& stage) { return stage.station.content() == 0; });
}

void Row::run_slot() {
  const std::int64_t now = slot();
  bool is_last_with_arrivals = now + 1 >= end_of_trace_;
  for (Stage& stage : stages_) {
    if (is_last_with_arrivals) stage.station.end_arrivals();
    stage.station.output().clear();
    stage.station.run_slot(stage.inputs, stage.observers);
    is_last_with_arrivals = is_last_with_arrivals && stage.station.content() == 0;
  }
  for (const Forwarded& item : stages_.back().station.output())
    if (item.group.count > 0) total_delay_.add(now - item.group.origin);
}

void Row::run_until(std::int64_t slot, const Window& window) {
  for (;; run_slot()) {
    window.throw_if_stopped();
    if (can_skip_) skip_idle_slots(slot);
    if (this->slot() >= slot || is_over()) return;
  }
}

void Row::skip_idle_slots(std::int64_t limit) {
  if (!std::all_of(stages_.begin(), stages_.end(), [](const Stage& stage) { return stage.station.is_idle(); })) return;
  const std::int64_t next =
      std::min({stages_.front().inputs.source().next_possible_slot(slot()), end_of_trace_, limit});
  const std::int64_t count = std::max<std::int64_t>(0, next - slot());
  if (!jumps_.empty() && count < LineJumps::shortest) return;
  for (std::size_t i = 0; i < jumps_.size(); ++i) stages_[i].inputs.move_line(jumps_[i], count);
  for (Stage& stage : stages_) stage.station.skip_idle_slots(count, stage.observers);
}

void Row::start_measuring() {
  for (Stage& stage : stages_) stage.observers.start_measuring();
  total_delay_ = {};
}

Tally Row::tally(double warmup) {
  Tally all;
  for (std::size_t i = 0; i < stages_.size(); ++i) {
    Stage& stage = stages_[i];
    // The empty slot after a trace ends the last busy period, but is not itself measured.
    if (is_over()) stage.observers.on_idle_slots(slot(), 0);
    Tally own = stage.observers.tally({slot(), warmup});
    add_overdue_packets(setup_.stations[i].queue, stage.station, warmup, own);
    all.add_station(station_prefix(i), std::move(own));
  }
  if (stages_.size() > 1) all.quantities["total_delay"] = total_delay_.sample();
  return all;
}

void add_overdue_packets(const SlottedQueue& queue, Station& station, double warmup, Tally& tally) {
  if (can_starve_packets(queue))
    tally.ratios[overdue_ratio] = {station.time_waited_beyond(warmup), tally.length, Ratio::Kind::diagnostic};
}

}  // namespace slotq::sim
