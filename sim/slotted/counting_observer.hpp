#pragma once

#include "sim/slotted/session_book.hpp"
#include "sim/slotted/slot_counts.hpp"

namespace slotq::sim {

// The Observer of a SlotSystem that counts all that a result reports.
struct CountingObserver {
  void on_slot(std::int64_t content, Phase phase) {
    counts.content.add(content);
    counts.accumulating_slots += phase == Phase::accumulating ? 1 : 0;
  }
  void on_service() { ++slots_of_service; }
  void on_departure(const Packet& packet, std::int64_t delay) {
    counts.delay_by_class[static_cast<std::size_t>(packet.packet_class)].add(delay);
    if (has_policy) counts.delay_by_phase[static_cast<std::size_t>(packet.phase)].add(delay);
  }
  void on_arrivals(std::int64_t /*offered*/, std::int64_t lost) { counts.lost += static_cast<double>(lost); }
  void on_cycle(const Cycle& cycle) {
    if (has_policy) counts.add_cycle(cycle);
  }
  void on_session(const FinishedSession& session) { counts.session_delay[session.kind].add(session.delay); }

  SlotCounts counts;
  bool has_policy;
  std::int64_t slots_of_service = 0;
};

}  // namespace slotq::sim
