#include "analytic/general/delays/tagged_packet.hpp"

#include <algorithm>

namespace slotq::analytic::general {

bool TaggedPacket::can_be_overtaken(const State& state) const {
  return tagging_.overtaken == Overtaken::always || state.places > 0;
}

// The packets behind decide whether those that could overtake find room, and whether the tagged one's batch can start.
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

void TaggedPacket::step(const State& state, const Emit& emit) {
  if (state.tag != Tag::waiting) {
    if (tagging_.until == Until::service)
      emit(outside, 1);
    else
      serve_own(state.tag == Tag::just_taken ? in_service(state) : state, emit);
    return;
  }
  station_.serve(state, [&](const Served& served) {
    if (served.state.tag == Tag::waiting)
      add_arrivals(served, emit);
    else if (served.state == outside || tagging_.until == Until::service)
      emit(outside, served.p);
    else
      station_.move_line(served.state, served.p, emit);
  });
}

// Under preemption the tagged packet is the last unit of its work. If that is not served, it has to be taken again.
void TaggedPacket::serve_own(const State& state, const Emit& emit) {
  for (const Progress& way : station_.servers().progress(state.servers, state.line)) {
    if (way.departed > 0)
      emit(outside, way.p);
    else if (station_.queue().preempts)
      add_arrivals({{.source = state.source, .line = state.line, .tag = Tag::waiting}, 0, endless, way.p}, emit);
    else
      station_.move_line({.line = state.line, .servers = way.servers, .tag = Tag::in_service}, way.p, emit);
  }
}

void TaggedPacket::add_arrivals(const Served& served, const Emit& emit) {
  const State& state = served.state;
  if (!needs_arrivals(state)) return finish_slot(state, served.p, emit);
  const bool has_lineup = station_.basis() == Basis::lineup && station_.queue().services_differ;
  const Situation situation{.source = state.source,
                            .room = served.room,
                            .places = state.places,
                            .count_limit = station_.modes().counts_to(state.mode) - state.counted,
                            .behind_limit = behind_limit(can_be_overtaken(state))};
  for (const Effect& effect : later_.in(situation)) {
    State next = effect.on(state);
    for (int group = groups; has_lineup && group-- > 0;)
      for (int i = 0; i < effect.ahead[group]; ++i) next.lineup = station_.lineups().with_overtaker(next.lineup, group);
    finish_slot(next, served.p * effect.p, emit);
  }
}

void TaggedPacket::arrive(const State& state, Insertion& placing, const Emit& emit) {
  tag_arrivals(state, false, placing, emit);
}

void TaggedPacket::arrive_at_head(const State& state, Insertion& placing, const Emit& emit) {
  tag_arrivals(state, true, placing, emit);
}

void TaggedPacket::tag_arrivals(const State& state, bool at_head, Insertion& placing, const Emit& emit) {
  const bool is_overtaken = tagging_.overtaken != Overtaken::never;
  station_.serve(state, [&](const Served& served) {
    State before = served.state;
    if (at_head) std::swap(before.level, before.behind);
    const int count_limit = station_.modes().counts_to(state.mode) - state.counted;
    const Situation situation{.source = state.source,
                              .room = served.room,
                              .places = state.places,
                              .count_limit = count_limit,
                              .behind_limit = behind_limit(is_overtaken),
                              .keeps_source = is_overtaken || count_limit > 1 || behind_limit(false) > 0};
    for (const Effect& effect : placing.in(situation)) finish_slot(effect.on(before), served.p * effect.p, emit);
  });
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
    station_.move_line(next, chance, emit);
  });
}

}  // namespace slotq::analytic::general
