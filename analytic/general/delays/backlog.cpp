#include "analytic/general/delays/backlog.hpp"

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {

void require_packets_one_by_one(const Queue& queue) {
  if (queue.parts.servers.serve_batches() || queue.has_work_line())
    throw OutOfReach("with batch service or a line with work, this discipline needs a capacity");
}

bool nothing_waits(const Station& station, const State& state) {
  return station.can_take(state) || Station::phase(state) == Phase::empty;
}

void advance_backlog(Station& station, Insertion& joining, const State& state, const Emit& emit) {
  const Emit finish = [&](State next, double p) {
    station.take(next, 1);
    if (nothing_waits(station, next))
      emit(outside, p);
    else
      station.move_line(next, p, emit);
  };
  station.serve(state, [&](const Served& served) {
    const Situation situation{.source = state.source,
                              .room = served.room,
                              .places = state.places,
                              .count_limit = station.modes().counts_to(state.mode) - state.counted};
    for (const Effect& effect : joining.in(situation)) {
      if (effect.places == filled)
        emit(outside, served.p * effect.p);
      else
        station.decide(effect.on(served.state), served.p * effect.p, finish);
    }
  });
}

State empty_backlog(const State& state, int places) {
  return {.source = state.source, .line = state.line, .mode = state.mode, .servers = state.servers, .places = places};
}

}  // namespace slotq::analytic::general
