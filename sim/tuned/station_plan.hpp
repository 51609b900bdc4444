#pragma once

#include <vector>
#include "sim/station/setup.hpp"
#include "sim/tuned/block_line.hpp"
#include "sim/tuned/servers/block_server.hpp"
#include "sim/tuned/sources/slot_counts.hpp"

namespace slotq::sim {

// The fastest kind of server that takes the station; null if none does.
const ServerForm* server_form_of(const SlottedSetup::OfStation& station);

inline bool measures_work(const SlottedSetup::OfStation& station) { return station.catalogue.find("work") != nullptr; }

// The stages that the tuned engine chooses for one station, and the tables that its replications share.
struct StationPlan {
  // The setup must outlive the plan.
  StationPlan(const SlottedSetup& setup, std::size_t index);

  const SlottedSetup::OfStation& own;
  bool is_sparse;  // arrivals are so few that work goes by event, and none by slot
  const ServerForm& server;
  BlockLineLaws line;
  std::vector<ProcessLaws> processes;  // by class, if the arrivals are not iid, two_class or sessions
  Attributes attributes;
  bool is_last;
  bool in_order;  // the departures are one list, in the order of their slots
  bool by_class;  // it matters that a slot's packets go in by class
  bool labels_sessions;
  bool has_slot_observers;
  bool server_lists_slots;  // see BlockState
  bool balances_work = true;
};

}  // namespace slotq::sim
