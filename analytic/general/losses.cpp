#include "analytic/general/losses.hpp"

#include <algorithm>
#include <map>

namespace slotq::analytic::general {
namespace {

// Regroups the arrivals for the loss of one class. In each outcome, the middle group has that class's packets, and the
// last group has those that are inserted before them. Under a random order the middle group has all the packets, and
// the outcome is weighted with the class's share.
Source offered_packets(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget) {
  const Queue& queue = steady.station().queue();
  if (packet_class && queue.inserts_by_class()) {
    Grouping grouping = queue.around(*packet_class);
    std::fill_n(grouping.begin(), *packet_class, no_group);
    return source_of(queue.parts.arrivals, grouping, budget);
  }
  Source source =
      packet_class ? weighted_by_share(queue.parts.arrivals, *packet_class, budget) : steady.arrivals().source();
  for (std::vector<Outcome>& outcomes : source)
    for (Outcome& outcome : outcomes) outcome.counts = {0, total_of(outcome.counts), 0};
  return source;
}

}  // namespace

Flow flow_of(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget) {
  Station& station = steady.station();
  const Source source = offered_packets(steady, packet_class, budget);
  int most = 0;
  for (const std::vector<Outcome>& outcomes : source)
    for (const Outcome& outcome : outcomes) most = std::max(most, total_of(outcome.counts));
  std::map<std::pair<int, int>, double> chances;  // of the source's state and the room, as far as that matters
  steady.for_each([&](const State& state, double p) {
    station.serve(state, [&](const State& served, int /*departed*/, double chance) {
      budget.spend(price::small_block);
      chances[{state.source, std::min(served.room, most)}] += p * chance;
    });
  });
  Flow flow;
  for (const auto& [key, chance] : chances) {
    const auto [state, room] = key;
    budget.spend(3 * price::sparse_term * static_cast<double>(source[state].size()));
    for (const Outcome& outcome : source[state]) {
      const int admitted = std::clamp(room - outcome.counts[2], 0, outcome.counts[1]);
      flow.admitted += chance * outcome.p * admitted;
      flow.lost += chance * outcome.p * (outcome.counts[1] - admitted);
    }
  }
  return flow;
}

}  // namespace slotq::analytic::general
