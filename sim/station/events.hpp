#pragma once

#include <cstdint>
#include <span>

#include "sim/station/packet.hpp"
#include "sim/station/session_book.hpp"

namespace slotq::sim {

// A station as step 1 finds it.
struct SlotStart {
  std::int64_t slot;
  std::int64_t content;
  std::int64_t waiting;  // the packets that no server holds
  Phase phase;
};

// All that a station tells its observer, in the order of a slot. This one ignores it all: derive from it, and hide what
// is of interest. The calls are resolved at compile time, so an event that nobody watches costs nothing.
struct StationEvents {
  void on_slot(const SlotStart& /*start*/) {}
  void on_service(std::int64_t /*units*/) {}
  void on_departure(const Packet& /*packet*/, std::int64_t /*delay*/) {}
  // In every slot, before step 4, with the content of that moment.
  void on_offer(std::span<const PacketGroup> /*groups*/, std::int64_t /*content*/) {}
  void on_admission(const Packet& /*packet*/) {}
  // A service time has been drawn, and is now owed; or, if negative, that much is owed no longer.
  void on_work(std::int64_t /*units*/) {}
  // Packets leave, or are turned away. For those that were served it follows on_departure().
  void on_exit(Cause /*cause*/, PacketClass /*packet_class*/, std::int64_t /*count*/) {}
  void on_session(const FinishedSession& /*session*/) {}
  void on_cycle(const Cycle& /*cycle*/) {}
  // A server takes a packet for the first time.
  void on_service_start(const Packet& /*packet*/, std::int64_t /*wait*/) {}
  // Before its on_exit(), with the number of slots whose content it was part of.
  void on_abandonment(const Packet& /*packet*/, std::int64_t /*stay*/) {}
  // In place of all the events of that many slots, in which the station stays empty and nothing arrives.
  void on_idle_slots(std::int64_t /*first*/, std::int64_t /*count*/) {}
};

}  // namespace slotq::sim
