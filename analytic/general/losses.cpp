#include "analytic/general/losses.hpp"

#include <algorithm>
#include <map>

namespace slotq::analytic::general {
namespace {

// With the class in the middle group.
Flow flow_of_class(const Queue& queue, const Counts& offered, int room) {
  const int own = offered[1];
  if (own == 0) return {};
  if (queue.inserts_by_class()) {
    const int admitted = std::clamp(room - offered[2], 0, own);
    return {static_cast<double>(admitted), static_cast<double>(own - admitted)};
  }
  const int total = total_of(offered);
  const int admitted = std::min(total, room);
  const double share = static_cast<double>(own) / total;
  return {share * admitted, share * (total - admitted)};
}

}  // namespace

Flow flow_of(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget) {
  Station& station = steady.station();
  const Queue& queue = station.queue();
  Source source =
      packet_class ? source_of(queue.parts.arrivals, queue.around(*packet_class), budget) : steady.arrivals().source();
  int most = 0;
  for (std::vector<Outcome>& outcomes : source) {
    for (Outcome& outcome : outcomes) {
      if (!packet_class) outcome.counts = {0, total_of(outcome.counts), 0};
      most = std::max(most, total_of(outcome.counts));
    }
  }
  std::map<std::pair<int, int>, double> chances;  // of the source's state and the room, as far as that matters
  steady.for_each([&](const State& state, double p) {
    station.serve(state, [&](const Served& served) {
      budget.spend(price::small_block);
      chances[{state.source, std::min(served.room, most)}] += p * served.p;
    });
  });
  Flow flow;
  for (const auto& [key, chance] : chances) {
    const auto [state, room] = key;
    budget.spend(3 * price::sparse_term * static_cast<double>(source[state].size()));
    for (const Outcome& outcome : source[state]) {
      const Flow own = flow_of_class(queue, outcome.counts, room);
      flow.admitted += chance * outcome.p * own.admitted;
      flow.lost += chance * outcome.p * own.lost;
    }
  }
  return flow;
}

}  // namespace slotq::analytic::general
