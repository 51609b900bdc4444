#include "sim/slotted/slot_counts.hpp"

#include <string>

namespace slotq::sim {
namespace {

void add_policy_counts(const SlotCounts& counts, const Policy& policy, bool is_trace, Tally& tally) {
  const double empty = tally.ratios.at("content.p_empty").numerator;
  const auto accumulating = static_cast<double>(counts.accumulating_slots);
  const std::array<double, 3> slots{empty, accumulating, tally.length - empty - accumulating};
  const bool never_accumulates = policy.n == 1 || policy.t == 0;
  for (std::size_t phase = 0; phase < 3; ++phase) {
    const std::string name = phase_names[phase];
    tally.quantities["phase." + name] = counts.phase_duration[phase].sample();
    tally.ratios["phase." + name + ".probability"] = {slots[phase], tally.length};
    if (name != "accumulating" || !never_accumulates)
      tally.quantities["delay." + name] = counts.delay_by_phase[phase].sample();
  }
  const Sample& cycles = tally.quantities["cycle"] = counts.cycle.sample();
  if (policy.n) tally.ratios["policy.p_n_reached"] = {static_cast<double>(counts.cycles_with_n_reached), cycles.weight};
  if (never_accumulates) tally.ratios["phase.accumulating.probability"].kind = Ratio::Kind::constant;
  if (policy.n == 1 || (policy.n && !policy.t && !is_trace))
    tally.ratios["policy.p_n_reached"].kind = Ratio::Kind::constant;
}

void add_session_counts(const SlotCounts& counts, const SessionArrivals& sessions, Tally& tally) {
  for (std::size_t kind = 0; kind < sessions.kinds.size(); ++kind) {
    if (sessions.kinds[kind].starts.max() == 0) continue;
    const Sample& own = tally.quantities["session_delay." + sessions.kinds[kind].name] =
        counts.session_delay[kind].sample();
    tally.quantities["session_delay"] += own;
  }
}

}  // namespace

SlotCounts::SlotCounts(const Model& model) {
  if (const auto* sessions = std::get_if<SessionArrivals>(&model.slotted()->arrivals))
    session_delay.resize(sessions->kinds.size());
}

Tally SlotCounts::tally(const Model& model) const {
  const SlottedQueue& queue = *model.slotted();
  Tally tally;
  tally.length = (tally.quantities["content"] = content.sample()).weight;
  Sample& delay = tally.quantities["delay"];
  for (const PacketClass packet_class : {PacketClass::low, PacketClass::high}) {
    const Sample own = delay_by_class[static_cast<std::size_t>(packet_class)].sample();
    delay += own;
    if (has_two_classes(queue.arrivals) && arrival_rate(queue.arrivals, packet_class) > 0)
      tally.quantities[packet_class == PacketClass::high ? "delay.high" : "delay.low"] = own;
  }
  tally.derive_common_ratios();
  const double offered = delay.weight + lost;
  if (model.capacity) tally.ratios["loss"] = {lost, offered};
  tally.ratios["balance.packets"] = {offered - arrival_rate(queue.arrivals) * tally.length, tally.length,
                                     Ratio::Kind::balance};
  if (slots_of_service && !model.capacity)
    tally.ratios["balance.work"] = {*slots_of_service - offered_work(queue) * tally.length, tally.length,
                                    Ratio::Kind::balance};
  if (queue.policy) add_policy_counts(*this, *queue.policy, model.has_trace(), tally);
  if (const auto* sessions = std::get_if<SessionArrivals>(&queue.arrivals)) add_session_counts(*this, *sessions, tally);
  if (arrival_rate(queue.arrivals) == 0)
    std::erase_if(tally.quantities, [](const auto& entry) { return entry.first != "content"; });
  return tally;
}

}  // namespace slotq::sim
