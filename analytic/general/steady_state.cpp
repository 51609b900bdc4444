#include "analytic/general/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {

SteadyState::SteadyState(const Queue& queue, Basis basis, const Grouping& grouping, Budget& budget)
    : station_(queue, basis, budget),
      arrivals_(station_, source_of(queue.parts.arrivals, grouping, budget), place_all_ahead),
      chain_(station_.repeating_levels(arrivals_.most_packets()), budget) {
  expect_work();
  for (int source = 0; source < std::ssize(arrivals_.source()); ++source)
    for (int line = 0; line < std::ssize(queue.parts.line.access); ++line)
      chain_.add_start({.source = source,
                        .line = line,
                        .mode = station_.modes().when_emptied(),
                        .lineup = basis == Basis::lineup ? station_.lineups().initial() : 0});
  chain_.explore(
      station_.slot_ending_with([this](const State& served, const Emit& emit) { finish_slot(served, emit); }));
  law_ = chain_.stationary();
  check_inputs(grouping);
}

// The source and the line do not depend on the queue, so the stationary distribution must reproduce their rates. It
// does not if the iteration has missed a transition of theirs that is rarer than its tolerance.
void SteadyState::check_inputs(const Grouping& grouping) {
  constexpr double tolerance = 1e-9;
  const SlottedQueue& parts = station_.queue().parts;
  std::vector<double> lines(parts.line.states());
  std::vector<double> sources(arrivals_.source().size());
  for_each([&](const State& state, double p) {
    lines[state.line] += p;
    sources[state.source] += p;
  });
  double found_rate = 0;
  for (std::size_t state = 0; state < sources.size(); ++state)
    found_rate += sources[state] * mean_total(arrivals_.source()[state]);
  double rate = 0;
  for (const PacketClass own : station_.queue().classes)
    if (grouping[own] != no_group) rate += arrival_rate(parts.arrivals, own);

  const auto agree = [&](double found, double known) {
    return std::abs(found - known) <= tolerance * known + station_.budget().negligible() / tolerance;
  };
  const std::vector<double> stationary = stationary_vector(parts.line.transitions);
  if (!agree(found_rate, rate) || !std::equal(lines.begin(), lines.end(), stationary.begin(), agree))
    throw OutOfReach("the general solver's steady state does not give back the rates of the arrivals and the line");
}

// Counts the states as the product of those of the parts, and from them the work of building the chain and of
// eliminating its levels. Not all of these states can be reached, so it declines only if a share of that work is
// already too much.
void SteadyState::expect_work() {
  constexpr double sure_share = 0.3;
  constexpr double fewest_repeating_levels = 30;  // that have to be eliminated
  const Queue& queue = station_.queue();
  const Servers& servers = queue.parts.servers;
  const double capacity = queue.capacity().value_or(endless);
  const auto [first, last] = chain_.space().repeating();
  const double kinds = std::min<double>(capacity, first + 1 + (queue.capacity() ? capacity - last : 0));
  const double rooms = station_.basis() == Basis::lineup
                           ? station_.lineups().count(capacity - 1, static_cast<double>(queue.classes.size()))
                           : kinds;
  const auto phases = static_cast<double>(station_.basis() == Basis::work ? 1 : station_.servers().clock().size());
  const double batch_sizes =
      std::min(capacity, static_cast<double>(servers.batch_max)) + 1 - static_cast<double>(servers.batch_min);
  const double services = populations(std::min(capacity, static_cast<double>(servers.count)), phases * batch_sizes);
  const auto lines = static_cast<double>(queue.parts.line.states());
  const double stations = lines * (rooms * services + (queue.parts.policy ? station_.modes().off_states(rooms) : 0));

  const Source& source = arrivals_.source();
  const double fall = std::min<double>(capacity, station_.servers().most_taken());
  double outcomes = 0;                        // that fit a half-full buffer
  std::vector<bool> can_fall(source.size());  // into this state of the source
  for (const std::vector<Outcome>& own : source) {
    for (const Outcome& outcome : own) {
      outcomes += total_of(outcome.counts) <= capacity / 2 ? 1 : 0;
      if (total_of(outcome.counts) < fall) can_fall[outcome.next] = true;
    }
  }
  const auto sources = static_cast<double>(source.size());
  const double building = stations * (2 * price::transition * sources + 4 * price::tally_entry * lines * outcomes);

  const double fresh_services =
      queue.has_work_line() ? phases : services / (phases * batch_sizes) * (servers.count > 1 ? 2 : 1);
  const double entrances =
      rooms / kinds * lines * fresh_services * static_cast<double>(std::count(can_fall.begin(), can_fall.end(), true));
  const double levels = std::min(capacity, kinds + fewest_repeating_levels);
  const double rise = std::min<double>(capacity / 2, arrivals_.most_packets());
  const double eliminating =
      levels * (stations * sources / kinds) * entrances * entrances * (rise * fall / 2 + price::sparse_term / 2);
  station_.budget().expect(stations * sources, sure_share * (building + eliminating));
}

void SteadyState::finish_slot(const State& served, const Emit& emit) {
  finish_slot_with(station_, served, arrivals_.after(served), emit);
}

void finish_slot_with(Station& station, const State& served, const std::vector<Effect>& effects, const Emit& emit) {
  const auto least_batch = static_cast<int>(station.queue().parts.servers.batch_min);
  const Emit finish = [&](State next, double p) {
    station.take(next, least_batch);
    station.move_line(next, p, emit);
  };
  for (const Effect& effect : effects) {
    if (served.room != endless && total_of(effect.ahead) > served.room) {
      emit(outside, effect.p);
      continue;
    }
    State next = effect.on(served);
    if (station.basis() != Basis::lineup) {
      station.decide(next, effect.p, finish);
      continue;
    }
    for_each_order(station.queue(), effect.ahead, station.budget(), [&](const std::vector<int>& order, double p) {
      next.lineup = served.lineup;
      for (const int group : order) next.lineup = station.lineups().with(next.lineup, group);
      station.decide(next, effect.p * p, finish);
    });
  }
}

}  // namespace slotq::analytic::general
