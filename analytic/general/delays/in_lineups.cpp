// A tagged packet in a buffer with a capacity, where the chain of the queue knows the order of the waiting packets.
#include "analytic/general/delays/disciplines.hpp"

namespace slotq::analytic::general {
namespace {

// Inserts a slot's packets one by one, and tags each of the group. No later packet of that slot gets ahead of it.
void arrive_in_lineup(SteadyState& steady, TaggedPacket& packet, int own, const State& served, const Emit& emit) {
  Station& station = steady.station();
  Lineups& lineups = station.lineups();
  for (const Effect& effect : steady.arrivals().after(served)) {
    if (effect.ahead[own] == 0) continue;
    const State all_in = effect.on(served);
    for_each_order(station.queue(), effect.ahead, station.budget(), [&](const std::vector<int>& order, double p) {
      int lineup = served.lineup;
      for (const int group : order) {
        if (group == own) {
          const int ahead = lineups.ahead_of_next(lineup, own);
          State tagged = all_in;
          tagged.level = lineups.packets(ahead);
          tagged.behind = all_in.level - tagged.level - 1;
          tagged.places = lineups.places(ahead);
          tagged.lineup = station.queue().services_differ ? ahead : 0;
          packet.finish_slot(tagged, effect.p * p, emit);
        }
        lineup = lineups.with(lineup, group);
      }
    });
  }
}

}  // namespace

void follow_in_lineups(const DelayRequest& request, const std::function<Overtaken(int group)>& overtaken_of,
                       const std::function<Rule(int group)>& later_of) {
  const Queue& queue = request.queue;
  std::optional<SteadyState> own_chain;
  if (request.steady.station().basis() != Basis::lineup)
    own_chain.emplace(queue, Basis::lineup, queue.apart(), request.budget);
  SteadyState& steady = own_chain ? *own_chain : request.steady;
  Station& station = steady.station();
  for (int group = static_cast<int>(queue.classes.size()); group-- > 0;) {
    const PacketClass own = queue.classes[group];
    TaggedPacket packet(station,
                        {.until = request.until, .overtaken = overtaken_of(group), .start = station.start_of(own)},
                        Insertion(station, steady.arrivals().source(), later_of(group)));
    const Step arrive = station.slot_ending_with(
        [&](const State& served, const Emit& emit) { arrive_in_lineup(steady, packet, group, served, emit); });
    request.add(follow({{{steady.chain(), steady.law()}, arrive, own, request.by_phase()}}, packet.later_slot(),
                       request.budget));
  }
}

}  // namespace slotq::analytic::general
