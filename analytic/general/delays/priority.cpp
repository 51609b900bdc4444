#include "analytic/general/delays/backlog.hpp"
#include "analytic/general/delays/disciplines.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// The packets from this group up go ahead, and the others behind.
Rule ahead_from(int group) {
  return [group](const Counts& admitted, int /*places*/, const Place& place) {
    Counts ahead = admitted;
    std::fill_n(ahead.begin(), group, 0);
    place({.ahead = ahead, .behind = total_of(admitted) - total_of(ahead)});
  };
}

// The groups for one class, and that class's own. Without a policy or batches, the classes below it play no part.
std::pair<Grouping, int> groups_for(const Queue& queue, PacketClass own) {
  Grouping grouping = queue.services_differ ? queue.apart() : queue.around(own);
  const int group = grouping[own];
  if (!queue.parts.policy && !queue.parts.servers.serve_batches()) std::fill_n(grouping.begin(), own, no_group);
  return {grouping, group};
}

Overtaken overtaken_unless_highest(const Queue& queue, PacketClass own) {
  return own == queue.classes.back() ? Overtaken::never : Overtaken::always;
}

// A packet of one class, which finds `backlog` ahead of it.
Cohorts follow_class(const DelayRequest& request, Station& station, Occupancy backlog, PacketClass own) {
  const Queue& queue = request.queue;
  const auto [grouping, group] = groups_for(queue, own);
  const Source source = request.source(grouping);
  const Tagging tagging{.until = request.until,
                        .overtaken = overtaken_unless_highest(queue, own),
                        .start = station.start_of(own),
                        .shows_start = !queue.preempts};
  TaggedPacket packet(station, tagging, Insertion(station, source, ahead_from(group + 1)));
  Insertion placing(station, source, tagging_by_class(group, 0),
                    queue.preempts ? request.own_units_ahead(own) : Band{0, {1}});
  return follow({{backlog, packet.arrival_slot(placing), own, request.by_phase()}}, packet.later_slot(),
                request.budget);
}

// Under preemption a class is unaffected by the classes below it, so its backlog is the work in a queue without them.
void follow_preemptive(const DelayRequest& request) {
  const Queue& queue = request.queue;
  if (!queue.conserves_work()) throw OutOfReach("under preemption there must be one server and no capacity");
  for (const PacketClass own : queue.classes) {
    if (queue.parts.policy && own != queue.classes.front())
      throw OutOfReach("under preemption and a policy only the lowest class is in reach");
    SteadyState steady(queue, Basis::work, groups_for(queue, own).first, request.budget);
    request.add(follow_class(request, steady.station(), {steady.chain(), steady.law()}, own));
  }
}

// The lowest class finds the whole queue ahead of it. The starts of its services give the next class's backlog, and so
// on.
void follow_from_the_lowest(const DelayRequest& request) {
  const Queue& queue = request.queue;
  SteadyState& steady = request.steady;
  Station& station = steady.station();
  if (queue.services_differ) require_packets_one_by_one(queue);
  const Stage after_idling = [&](const State& state, const Emit& emit) {
    if (nothing_waits(station, state)) emit(empty_backlog(state, 0), 1);
  };
  const Stage after_lower_start = [](const State& state, const Emit& emit) {
    if (state.tag == Tag::just_taken) emit(empty_backlog(state, 0), 1);
  };
  std::vector<Inflow> restarts{{{steady.chain(), steady.law()}, at_once(after_idling)}};
  std::deque<Visited> lower;
  Cohorts cohorts = follow_class(request, station, restarts.front().from, queue.classes.front());
  request.add(cohorts);
  require_packets_one_by_one(queue);
  for (auto own = queue.classes.begin() + 1; own != queue.classes.end(); ++own) {
    restarts.push_back({lower.emplace_back(cohorts).occupancy(), at_once(after_lower_start)});
    const auto [grouping, group] = groups_for(queue, *own);
    Insertion joining(station, request.source(grouping), ahead_from(group));
    const Visited backlog(follow(restarts, backlog_slot(station, joining), request.budget));
    cohorts = follow_class(request, station, backlog.occupancy(), *own);
    request.add(cohorts);
  }
}

}  // namespace

Rule tagging_by_class(int group, int places_ahead) {
  return [=](const Counts& admitted, int /*places*/, const Place& place) {
    Counts ahead = admitted;
    std::fill_n(ahead.begin(), group + 1, 0);
    for (; ahead[group] < admitted[group]; ++ahead[group])
      place({.ahead = ahead, .behind = total_of(admitted) - total_of(ahead) - 1, .places = places_ahead});
  };
}

void follow_priority(const DelayRequest& request) {
  const Queue& queue = request.queue;
  if (queue.preempts) return follow_preemptive(request);
  if (!queue.capacity()) return follow_from_the_lowest(request);
  follow_in_lineups(
      request, [&](int group) { return overtaken_unless_highest(queue, queue.classes[group]); },
      [](int group) { return ahead_from(group + 1); });
}

}  // namespace slotq::analytic::general
