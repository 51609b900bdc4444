// What fifo and lifo share. A slot's packets go in in random order, so a packet's class does not decide its position.
#include "analytic/general/delays/disciplines.hpp"
#include "analytic/general/join.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// The totals of the slots, each weighted with the share of the class in it.
Source weighted_by_share(const DelayRequest& request, PacketClass packet_class) {
  Grouping grouping = request.queue.together();
  grouping[packet_class] = 1;
  Source source = request.source(grouping);
  for (std::vector<Outcome>& outcomes : source) {
    std::erase_if(outcomes, [](const Outcome& outcome) { return outcome.counts[1] == 0; });
    for (Outcome& outcome : outcomes) {
      const int total = total_of(outcome.counts);
      outcome = {{total}, outcome.next, outcome.p * outcome.counts[1] / total};
    }
    join_equal(outcomes, what_happens);
  }
  return source;
}

// The totals of the slots, weighted with the share of a class that marks the packets.
Source weighted_by_rate(const DelayRequest& request, PacketClass packet_class) {
  const SlottedArrivals& arrivals = request.queue.parts.arrivals;
  Source source = request.steady.arrivals().source();
  for (Outcome& outcome : source.front()) outcome.p *= arrival_rate(arrivals, packet_class) / arrival_rate(arrivals);
  return source;
}

}  // namespace

void for_each_random_position(const Counts& admitted, int group,
                              const std::function<void(const Counts& ahead, const Counts& behind, double)>& visit) {
  if (admitted[group] == 0) return;
  Counts others = admitted;
  --others[group];
  const double at_each_position = static_cast<double>(admitted[group]) / total_of(admitted);
  for (int position = 0; position <= total_of(others); ++position)
    for_each_choice(others, position, [&](const Counts& ahead, double p) {
      visit(ahead, {others[0] - ahead[0], others[1] - ahead[1], others[2] - ahead[2]}, at_each_position * p);
    });
}

void follow_in_random_order(const DelayRequest& request, const RandomOrderRules& rules) {
  const Queue& queue = request.queue;
  SteadyState& steady = request.steady;
  Station& station = steady.station();
  const bool at_head = rules.overtaken == Overtaken::always;
  const auto packet_with = [&](int start) {
    return TaggedPacket(station, {.until = request.until, .overtaken = rules.overtaken, .start = start},
                        Insertion(station, steady.arrivals().source(), rules.later));
  };
  std::deque<Insertion> placings;
  const auto inflow = [&](TaggedPacket& packet, Source source, std::optional<PacketClass> packet_class) -> Inflow {
    Insertion& placing = placings.emplace_back(station, std::move(source), rules.placing);
    const auto arrive = at_head ? &TaggedPacket::arrive_at_head : &TaggedPacket::arrive;
    return {.from = {steady.chain(), steady.law()},
            .step = [&, arrive](const State& state, const Emit& emit) { (packet.*arrive)(state, placing, emit); },
            .packet_class = packet_class,
            .by_phase = request.by_phase() && !packet_class,
            .levels = at_head ? Transitions::Levels::forget : Transitions::Levels::shift};
  };

  TaggedPacket any = packet_with(0);
  request.add(follow({inflow(any, steady.arrivals().source(), std::nullopt)}, any, request.budget));
  if (!queue.classes_are_marks()) {
    std::vector<Inflow> inflows;
    for (const PacketClass own : queue.classes) inflows.push_back(inflow(any, weighted_by_share(request, own), own));
    request.add(follow(inflows, any, request.budget));
  } else if (queue.services_differ && request.until == Until::departure) {
    if (queue.has_work_line()) throw OutOfReach("on a line with work the classes must have one service law");
    for (const PacketClass own : queue.classes) {
      TaggedPacket packet = packet_with(station.start_of(own));
      request.add(follow({inflow(packet, weighted_by_rate(request, own), own)}, packet, request.budget));
    }
  }
}

}  // namespace slotq::analytic::general
