// The low packets are the first group, and the high ones the second.
#include <algorithm>

#include "analytic/general/delays/backlog.hpp"
#include "analytic/general/delays/disciplines.hpp"

namespace slotq::analytic::general {
namespace {

constexpr int low_group = 0;
constexpr int high_group = 1;

// Seen from a tagged packet: high packets fill the places ahead of it.
void fill_places_ahead(const Counts& admitted, int places, const Place& place) {
  const int overtakers = std::min(admitted[high_group], places);
  place({.ahead = {0, overtakers}, .behind = total_of(admitted) - overtakers, .places = places - overtakers});
}

// Seen from a reserved place, which is itself filled after those ahead of it.
void fill_up_to_place(const Counts& admitted, int places, const Place& place) {
  if (admitted[high_group] > places)
    place({.places = filled});
  else
    fill_places_ahead(admitted, places, place);
}

// Each high packet makes a place at the tail. The last `count` of a slot's new places are still free when it ends.
Rule making_places(int count) {
  return [count](const Counts& admitted, int /*places*/, const Place& place) {
    const int high = admitted[high_group];
    for (int later = 0; later < std::min(high, count); ++later)
      place({.ahead = {0, high}, .places = count - 1 - later});
  };
}

// The high packet that fills the place which the chain follows.
void tag_filler(const Counts& admitted, int places, const Place& place) {
  if (admitted[high_group] > places) place({.ahead = {0, places}});
}

// The high packets that fill places which were made in their own slot.
Rule tagging_past(int count) {
  return [count](const Counts& admitted, int /*places*/, const Place& place) {
    for (int earlier = count; earlier < admitted[high_group]; ++earlier) place({.ahead = {0, earlier}});
  };
}

// The backlog ahead of each reserved place. The state includes the number of other reserved places ahead of it.
Visited backlog_of_places(const DelayRequest& request, const Source& source, const Visited& low_packets) {
  SteadyState& steady = request.steady;
  Station& station = steady.station();
  const int count = request.queue.reserved_places();
  Insertion making(station, source, making_places(count));
  Insertion filling(station, source, fill_up_to_place);
  const Stage after_idling = [&](const State& state, const Emit& emit) {
    for (int places = 0; places < count && nothing_waits(station, state); ++places)
      emit(empty_backlog(state, places), 1);
  };
  const Stage after_low_start = [](const State& state, const Emit& emit) {
    for (int places = 0; places < state.places && state.tag == Tag::just_taken; ++places)
      emit(empty_backlog(state, places), 1);
  };
  const Occupancy whole_queue{steady.chain(), steady.law()};
  return Visited(follow({{whole_queue, backlog_slot(station, making)},
                         {whole_queue, at_once(after_idling)},
                         {low_packets.occupancy(), at_once(after_low_start)}},
                        backlog_slot(station, filling), request.budget));
}

void follow_without_capacity(const DelayRequest& request) {
  const Queue& queue = request.queue;
  SteadyState& steady = request.steady;
  Station& station = steady.station();
  if (queue.services_differ) require_packets_one_by_one(queue);
  const int count = queue.reserved_places();
  const Source source = request.source(queue.apart());
  const Occupancy whole_queue{steady.chain(), steady.law()};
  const auto inflow = [&](Occupancy from, TaggedPacket& packet, Insertion& placing, PacketClass own) -> Inflow {
    return {from, packet.arrival_slot(placing), own, request.by_phase()};
  };

  TaggedPacket low(station, {request.until, Overtaken::through_places, station.start_of(low_class), true},
                   Insertion(station, source, fill_places_ahead));
  Insertion joining_tail(station, source, tagging_by_class(low_group, count));
  const Cohorts low_cohorts =
      follow({inflow(whole_queue, low, joining_tail, low_class)}, low.later_slot(), request.budget);
  request.add(low_cohorts);

  require_packets_one_by_one(queue);
  TaggedPacket high(station, {request.until, Overtaken::never, station.start_of(high_class)},
                    Insertion(station, source, place_all_behind));
  Insertion filling_new(station, source, tagging_past(count));
  Insertion filling_old(station, source, tag_filler);
  std::vector<Inflow> inflows{inflow(whole_queue, high, filling_new, high_class)};
  std::optional<Visited> places;
  if (count > 0) {
    places = backlog_of_places(request, source, Visited(low_cohorts));
    inflows.push_back(inflow(places->occupancy(), high, filling_old, high_class));
  }
  request.add(follow(inflows, high.later_slot(), request.budget));
}

}  // namespace

void follow_reservation(const DelayRequest& request) {
  if (!request.queue.capacity()) return follow_without_capacity(request);
  follow_in_lineups(
      request, [](int group) { return group == low_group ? Overtaken::through_places : Overtaken::never; },
      [](int /*group*/) { return fill_places_ahead; });
}

}  // namespace slotq::analytic::general
