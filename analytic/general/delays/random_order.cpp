// What fifo and lifo share. A slot's packets go in in random order, so a packet's class does not decide its position.
#include "analytic/general/delays/disciplines.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {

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
  const auto inflow = [&](TaggedPacket& packet, std::optional<PacketClass> packet_class) -> Inflow {
    Source source = packet_class ? weighted_by_share(queue.parts.arrivals, *packet_class, request.budget)
                                 : steady.arrivals().source();
    Insertion& placing = placings.emplace_back(station, std::move(source), rules.placing);
    return {.from = {steady.chain(), steady.law()},
            .step = at_head ? packet.arrival_slot_at_head(placing) : packet.arrival_slot(placing),
            .packet_class = packet_class,
            .by_phase = request.by_phase() && !packet_class,
            .levels = at_head ? Transitions::Levels::forget : Transitions::Levels::shift};
  };

  TaggedPacket any = packet_with(0);
  request.add(follow({inflow(any, std::nullopt)}, any.later_slot(), request.budget));
  if (!queue.classes_are_marks()) {
    std::vector<Inflow> inflows;
    for (const PacketClass own : queue.classes) inflows.push_back(inflow(any, own));
    request.add(follow(inflows, any.later_slot(), request.budget));
  } else if (queue.services_differ && request.until == Until::departure) {
    if (queue.has_work_line()) throw OutOfReach("on a line with work the classes must have one service law");
    for (const PacketClass own : queue.classes) {
      TaggedPacket packet = packet_with(station.start_of(own));
      request.add(follow({inflow(packet, own)}, packet.later_slot(), request.budget));
    }
  }
}

}  // namespace slotq::analytic::general
