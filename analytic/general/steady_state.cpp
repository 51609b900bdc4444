#include "analytic/general/steady_state.hpp"

#include <algorithm>

namespace slotq::analytic::general {

SteadyState::SteadyState(const Queue& queue, Basis basis, const Grouping& grouping, Budget& budget)
    : station_(queue, basis, budget),
      arrivals_(station_, source_of(queue.parts.arrivals, grouping, budget), place_all_ahead),
      chain_(station_.repeating_levels(arrivals_.most_packets()), budget) {
  expect_exploring();
  for (int source = 0; source < std::ssize(arrivals_.source()); ++source)
    for (int line = 0; line < std::ssize(queue.parts.line.access); ++line)
      chain_.add_start({.source = source,
                        .line = line,
                        .mode = station_.modes().when_emptied(),
                        .lineup = basis == Basis::lineup ? station_.lineups().initial() : 0});
  chain_.explore([this](const State& state, const Emit& emit) { step(state, emit); });
  law_ = chain_.stationary();
}

// Counts the states as the product of those of the parts. Not all of these can be reached, so it declines only if a
// fraction of them would already cost too much.
void SteadyState::expect_exploring() {
  constexpr double reached_share = 0.25;
  const Queue& queue = station_.queue();
  const Servers& servers = queue.parts.servers;
  const double capacity = queue.capacity().value_or(endless);
  const auto [first, last] = chain_.space().repeating();
  double rooms = std::min<double>(capacity, first + 1 + (queue.capacity() ? capacity - last : 0));
  if (station_.basis() == Basis::lineup)
    rooms = station_.lineups().count(capacity - 1, static_cast<double>(queue.classes.size()));
  const auto phases = static_cast<double>(station_.basis() == Basis::work ? 1 : station_.servers().clock().size());
  const double batch_sizes =
      std::min(capacity, static_cast<double>(servers.batch_max)) + 1 - static_cast<double>(servers.batch_min);
  const double services = populations(std::min(capacity, static_cast<double>(servers.count)), phases * batch_sizes);
  const auto lines = static_cast<double>(queue.parts.line.states());
  const double stations = rooms * services + (queue.parts.policy ? station_.modes().off_states(rooms) : 0);

  double outcomes = 0;
  for (const std::vector<Outcome>& own : arrivals_.source())
    outcomes += static_cast<double>(std::count_if(
        own.begin(), own.end(), [&](const Outcome& outcome) { return total_of(outcome.counts) <= capacity / 2; }));
  const auto sources = static_cast<double>(arrivals_.source().size());
  station_.budget().expect(stations * lines * sources,
                           reached_share * price::transition * stations * lines * std::max(outcomes, sources));
}

void SteadyState::step(const State& state, const Emit& emit) {
  const auto least_batch = static_cast<int>(station_.queue().parts.servers.batch_min);
  const Emit finish = [&](State next, double p) {
    station_.take(next, least_batch);
    station_.move_line(next, p, emit);
  };
  station_.serve(state, [&](const Served& served) {
    const Situation situation{
        .source = state.source, .room = served.room, .count_limit = station_.modes().counts_to(state.mode)};
    for (const Effect& effect : arrivals_.in(situation)) {
      State next = effect.on(served.state);
      if (station_.basis() != Basis::lineup) {
        station_.decide(next, served.p * effect.p, finish);
        continue;
      }
      for_each_order(station_.queue(), effect.ahead, station_.budget(), [&](const std::vector<int>& order, double p) {
        next.lineup = served.state.lineup;
        for (const int group : order) next.lineup = station_.lineups().with(next.lineup, group);
        station_.decide(next, served.p * effect.p * p, finish);
      });
    }
  });
}

}  // namespace slotq::analytic::general
