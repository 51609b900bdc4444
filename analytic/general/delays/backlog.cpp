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

Step backlog_slot(Station& station, Insertion& joining) {
  return station.slot_ending_with([&](const State& served, const Emit& emit) {
    const Emit finish = [&](State next, double p) {
      station.take(next, 1);
      if (nothing_waits(station, next))
        emit(outside, p);
      else
        station.move_line(next, p, emit);
    };
    for (const Effect& effect : joining.after(served)) {
      if (effect.places == filled)
        emit(outside, effect.p);
      else
        station.decide(effect.on(served), effect.p, finish);
    }
  });
}

State empty_backlog(const State& state, int places) {
  return {.source = state.source, .line = state.line, .mode = state.mode, .servers = state.servers, .places = places};
}

}  // namespace slotq::analytic::general
