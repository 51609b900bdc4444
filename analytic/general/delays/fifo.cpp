#include "analytic/general/delays/disciplines.hpp"

namespace slotq::analytic::general {
namespace {

void tag_each_in_turn(const Counts& admitted, int /*places*/, const Place& place) {
  for (int ahead = 0; ahead < admitted[0]; ++ahead) place({.ahead = {ahead}, .behind = admitted[0] - ahead - 1});
}

// With a service law for each class, a packet waits for the work ahead of it. Its delay ends with its own last unit.
void follow_fifo_work(const DelayRequest& request) {
  SteadyState& steady = request.steady;
  Station& station = steady.station();
  const Source& source = steady.arrivals().source();
  TaggedPacket unit(station, {.until = request.until}, Insertion(station, source, place_all_behind));
  std::deque<Insertion> placings;
  std::vector<Inflow> inflows;
  for (int group = 0; group < std::ssize(request.queue.classes); ++group) {
    const auto tag_each = [group](const Counts& admitted, int /*places*/, const Place& place) {
      for_each_random_position(admitted, group, [&](const Counts& ahead, const Counts& /*behind*/, double weight) {
        place({.ahead = ahead, .weight = weight});
      });
    };
    const PacketClass own = request.queue.classes[group];
    Insertion& placing = placings.emplace_back(station, source, tag_each, request.own_units_ahead(own));
    inflows.push_back({{steady.chain(), steady.law()}, unit.arrival_slot(placing), own, request.by_phase()});
  }
  request.add(follow(inflows, unit.later_slot(), request.budget));
}

}  // namespace

void place_all_behind(const Counts& admitted, int /*places*/, const Place& place) {
  place({.behind = total_of(admitted)});
}

void follow_fifo(const DelayRequest& request) {
  switch (request.steady.station().basis()) {
    case Basis::packets:
      return follow_in_random_order(request, {Overtaken::never, place_all_behind, tag_each_in_turn});
    case Basis::lineup:
      return follow_in_lineups(
          request, [](int /*group*/) { return Overtaken::never; }, [](int /*group*/) { return place_all_behind; });
    case Basis::work:
      return follow_fifo_work(request);
  }
}

}  // namespace slotq::analytic::general
