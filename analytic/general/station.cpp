#include "analytic/general/station.hpp"

#include <algorithm>

namespace slotq::analytic::general {

Station::Station(const Queue& queue, Basis basis, Budget& budget)
    : queue_(queue),
      basis_(basis),
      budget_(budget),
      servers_(queue.parts, clock_of_services(), budget),
      modes_(queue.parts.policy, budget),
      lineups_(queue.order == Order::priority ? std::nullopt : std::optional(queue.reserved_places()),
               queue.services_differ, budget) {
  if (basis != Basis::work) return;
  for (const PacketClass packet_class : queue.classes)
    if (queue.services_differ || sizes_.empty()) sizes_.emplace_back(queue.parts.service.of(packet_class), budget);
}

// A packet of the level starts in phase 0. Each class's own service follows, where a packet's class can be known.
Clock Station::clock_of_services() {
  const bool is_common = basis_ != Basis::work && queue_.common_service;
  Clock clock = clock_of(is_common ? *queue_.common_service : Distribution::constant(1), budget_);
  const bool follows_own_service = basis_ != Basis::work || (queue_.inserts_by_class() && !queue_.preempts);
  if (!queue_.services_differ || queue_.has_work_line() || !follows_own_service) return clock;
  starts_.resize(queue_.classes.back() + 1);
  for (const PacketClass packet_class : queue_.classes)
    starts_[packet_class] = append(clock, clock_of(queue_.parts.service.of(packet_class), budget_));
  return clock;
}

Phase Station::phase(const State& state) {
  if (state.mode == Modes::on) return Phase::serving;
  return state.counted == 0 ? Phase::empty : Phase::accumulating;
}

int Station::start_of(PacketClass packet_class) const { return starts_.empty() ? 0 : starts_[packet_class]; }

const Band& Station::work_of(const Counts& packets) {
  if (!queue_.services_differ) return sizes_.front().of(total_of(packets));
  if (const auto known = work_.find(packets); known != work_.end()) return known->second;
  Band work{0, {1}};
  for (std::size_t group = 0; group < sizes_.size(); ++group)
    work = sum_of(work, sizes_[group].of(packets[group]), budget_);
  budget_.hold(static_cast<double>(work_.size()), static_cast<double>(work.p.size()));
  return work_.emplace(packets, std::move(work)).first->second;
}

// From the first repeating level up, the servers always find as many packets as they can take, with a full batch to
// spare, and the policy's threshold is passed. Up to the last repeating level, all arrivals fit in the buffer, even
// together with a tagged packet and the packets that it waits for.
RepeatingLevels Station::repeating_levels(int most_arrivals) const {
  // Under lifo with a capacity, a tagged packet's state counts all that it finds waiting.
  if (basis_ == Basis::lineup || (queue_.order == Order::lifo && queue_.capacity())) return {};
  const Servers& servers = queue_.parts.servers;
  const std::int64_t threshold = basis_ == Basis::work ? 0 : modes_.counts_to(modes_.when_emptied());
  const std::int64_t first = std::max(servers_.most_taken() + servers.batch_max, threshold);
  const std::optional<int> capacity = queue_.capacity();
  const std::int64_t last = capacity ? *capacity - most_arrivals - servers.places() - servers.batch_min : endless;
  if (last <= first) return {};
  return {static_cast<int>(first), static_cast<int>(last)};
}

int Station::room_after(const State& state, int departed) const {
  if (!queue_.capacity()) return endless;
  const int present = std::max(state.counted, content(state) + (state.tag == Tag::none ? 0 : 1) + state.behind);
  return std::max(0, *queue_.capacity() - present - (queue_.parts.admission.arrivals_first ? departed : 0));
}

void Station::serve(const State& state, const EmitServed& emit) {
  const std::vector<Progress>& ways = servers_.progress(state.servers, state.line);
  budget_.spend(price::sparse_term * static_cast<double>(ways.size()));
  const auto emit_with = [&](int servers, int taken, int departed, double p) {
    State next = state;
    next.servers = servers;
    next.level -= taken;
    for (int i = 0; i < taken && next.lineup != 0; ++i) next.lineup = lineups_.take(next.lineup).second;
    next.room = room_after(next, departed);
    emit(next, departed, p);
  };
  double drained = 0;  // the chance that a line with work gets through all these packets, and through a tagged one
  for (const Progress& way : ways) {
    const bool holds_tagged =
        state.tag == Tag::waiting && way.taken == state.level + 1 && way.servers != ServerPool::idle;
    if (way.taken <= state.level)
      emit_with(way.servers, way.taken, way.departed, way.p);
    else if (holds_tagged)
      emit({.line = state.line, .servers = way.servers, .tag = Tag::in_service}, way.departed, way.p);
    else
      drained += way.p;
  }
  if (drained == 0) return;
  if (state.tag == Tag::waiting)
    emit(outside, 0, drained);
  else
    emit_with(ServerPool::idle, state.level, state.level + 1, drained);
}

Step Station::slot_ending_with(Stage rest) {
  const Stage service = [this](const State& state, const Emit& emit) {
    serve(state, [&](const State& served, int /*departed*/, double p) { emit(served, p); });
  };
  return {service, std::move(rest)};
}

void Station::decide(State state, double p, const Emit& emit) const {
  state.room = 0;
  if (state.mode == Modes::on) {
    if (content(state) == 0 && state.tag == Tag::none) state.mode = modes_.when_emptied();
    emit(state, p);
    return;
  }
  const int counted = std::min(state.counted, modes_.counts_to(state.mode));
  for (const Branch& branch : modes_.next(state.mode, counted)) {
    state.mode = branch.to;
    state.counted = std::min(counted, modes_.counts_to(state.mode));
    emit(state, p * branch.p);
  }
}

void Station::take(State& state, int least) {
  while (state.level >= least && can_take(state)) {
    const auto batch = static_cast<int>(std::min<std::int64_t>(state.level, queue_.parts.servers.batch_max));
    int phase = 0;
    for (int i = 0; i < batch && state.lineup != 0; ++i) {
      const auto [group, rest] = lineups_.take(state.lineup);
      phase = start_of(queue_.classes[group]);
      state.lineup = rest;
    }
    state.servers = servers_.start(state.servers, phase, batch);
    state.level -= batch;
  }
}

void Station::move_line(State state, double p, const Emit& emit) const {
  for (const Branch& branch : servers_.line_moves(state.line)) {
    state.line = branch.to;
    emit(state, p * branch.p);
  }
}

}  // namespace slotq::analytic::general
