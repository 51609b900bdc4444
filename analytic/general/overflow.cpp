#include "analytic/general/overflow.hpp"

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {

Cohort follow_to_overflow(const Queue& queue, Basis basis, const Transient& start, Budget& budget) {
  if (start.content > 0 && queue.parts.service.by_class())
    throw OutOfReach("the classes have services of their own, and the system does not start empty");
  Station station(queue, basis, budget);
  const Grouping grouping = basis == Basis::lineup && queue.services_differ ? queue.apart() : queue.together();
  Insertion arrivals(station, source_of(queue.parts.arrivals, grouping, budget), place_all_ahead);

  State state{.level = static_cast<int>(start.content),
              .line = static_cast<int>(start.state),
              .mode = start.content > 0 ? Modes::on : station.modes().when_emptied(),
              .lineup = basis == Basis::lineup ? station.lineups().initial() : 0};
  station.take(state, static_cast<int>(queue.parts.servers.batch_min));
  const std::vector<Branch> sources = branches_of(first_states(queue.parts.arrivals, arrivals.source(), budget));

  // No levels are taken to repeat, since the chance of a loss differs from each to the next.
  const auto chain = std::make_shared<Chain>(RepeatingLevels(), budget);
  std::vector<int> phases;
  for (const Branch& source : sources) {
    state.source = source.to;
    phases.push_back(chain->add_start(state));
  }
  chain->explore(station.slot_ending_with([&](const State& served, const Emit& emit) {
    State with_room_for_all = served;
    with_room_for_all.room = endless;
    finish_slot_with(station, served, arrivals.after(with_room_for_all), emit);
  }));

  const StateSpace& space = chain->space();
  Weights first;
  space.extend(first, state.level);
  for (std::size_t i = 0; i < sources.size(); ++i)
    first.values[space.offset(state.level) + space.position(state.level, phases[i])] = sources[i].p;
  return {chain, std::move(first), 1};
}

}  // namespace slotq::analytic::general
