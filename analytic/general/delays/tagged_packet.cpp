#include "analytic/general/delays/tagged_packet.hpp"

#include <algorithm>

namespace slotq::analytic::general {

bool TaggedPacket::can_be_overtaken(const State& state) const {
  return tagging_.overtaken == Overtaken::always || state.places > 0;
}

// How far the packets behind the tagged one must be counted. They determine whether an overtaking packet finds room,
// and whether the tagged packet's batch can start.
int TaggedPacket::behind_limit(bool is_overtaken) const {
  if (is_overtaken && station_.queue().capacity()) return endless;
  return static_cast<int>(station_.queue().parts.servers.batch_min) - 1;
}

bool TaggedPacket::needs_arrivals(const State& state) const {
  return can_be_overtaken(state) || state.counted < station_.modes().counts_to(state.mode) ||
         state.behind < behind_limit(false);
}

State TaggedPacket::in_service(const State& state) const {
  return {.source = station_.queue().preempts ? state.source : 0,
          .line = state.line,
          .servers = station_.servers().start(ServerPool::idle, tagging_.start, 1),
          .tag = Tag::in_service};
}

Step TaggedPacket::later_slot() {
  return {[this](const State& state, const Emit& emit) { serve(state, emit); },
          [this](const State& served, const Emit& emit) {
            if (served.tag == Tag::waiting)
              add_arrivals(served, emit);
            else
              station_.move_line(served, 1, emit);
          }};
}

Step TaggedPacket::arrival_slot(Insertion& placing) {
  return station_.slot_ending_with([&](const State& served, const Emit& emit) { tag_arrivals(served, placing, emit); });
}

Step TaggedPacket::arrival_slot_at_head(Insertion& placing) {
  return station_.slot_ending_with([&](State served, const Emit& emit) {
    std::swap(served.level, served.behind);
    tag_arrivals(served, placing, emit);
  });
}

void TaggedPacket::serve(const State& state, const Emit& emit) {
  if (state.tag == Tag::waiting) {
    station_.serve(state, [&](const State& served, int /*departed*/, double p) {
      emit(served.tag != Tag::waiting && tagging_.until == Until::service ? outside : served, p);
    });
  } else if (tagging_.until == Until::service) {
    emit(outside, 1);
  } else {
    serve_own(state.tag == Tag::just_taken ? in_service(state) : state, emit);
  }
}

// Under preemption the tagged packet is the last unit of its work. If that is not served, it has to be taken again.
void TaggedPacket::serve_own(const State& state, const Emit& emit) {
  for (const Progress& way : station_.servers().progress(state.servers, state.line)) {
    if (way.departed > 0)
      emit(outside, way.p);
    else if (station_.queue().preempts)
      emit({.source = state.source, .line = state.line, .tag = Tag::waiting, .room = endless}, way.p);
    else
      emit({.line = state.line, .servers = way.servers, .tag = Tag::in_service}, way.p);
  }
}

void TaggedPacket::add_arrivals(const State& served, const Emit& emit) {
  if (!needs_arrivals(served)) return finish_slot(served, 1, emit);
  const bool has_lineup = station_.basis() == Basis::lineup && station_.queue().services_differ;
  for (const Effect& effect : later_.after(served, behind_limit(can_be_overtaken(served)))) {
    State next = effect.on(served);
    for (int group = groups; has_lineup && group-- > 0;)
      for (int i = 0; i < effect.ahead[group]; ++i) next.lineup = station_.lineups().with_overtaker(next.lineup, group);
    finish_slot(next, effect.p, emit);
  }
}

void TaggedPacket::tag_arrivals(const State& served, Insertion& placing, const Emit& emit) {
  const bool is_overtaken = tagging_.overtaken != Overtaken::never;
  const bool is_still_counting = served.counted + 1 < station_.modes().counts_to(served.mode);
  const bool keeps_source = is_overtaken || is_still_counting || behind_limit(false) > 0;
  for (const Effect& effect : placing.after(served, behind_limit(is_overtaken), keeps_source))
    finish_slot(effect.on(served), effect.p, emit);
}

void TaggedPacket::finish_slot(State state, double p, const Emit& emit) {
  const Servers& servers = station_.queue().parts.servers;
  state.tag = Tag::waiting;
  station_.decide(state, p, [&](State next, double chance) {
    station_.take(next, static_cast<int>(servers.batch_max));
    if (station_.can_take(next) && next.level + 1 + next.behind >= servers.batch_min) {
      next.servers = station_.servers().start(next.servers, tagging_.start, 1);
      next.tag = Tag::just_taken;
      const bool shows = tagging_.shows_start && can_be_overtaken(next) && !station_.can_take(next);
      station_.move_line(shows ? next : in_service(next), chance, emit);
      return;
    }
    next.behind = std::min(next.behind, behind_limit(can_be_overtaken(next)));
    if (!needs_arrivals(next)) next.source = 0;
    // The sizes of the batches in service matter only if they can deny room to arrivals that affect the tagged packet.
    if (servers.serve_batches() && !(station_.queue().capacity() && needs_arrivals(next)))
      next.servers = station_.servers().without_sizes(next.servers);
    station_.move_line(next, chance, emit);
  });
}

}  // namespace slotq::analytic::general
