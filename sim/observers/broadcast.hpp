#pragma once

#include "sim/station/events.hpp"

namespace slotq::sim {

// Passes each of the StationEvents to several observers. `Group` derives from this, and calls a function on each of
// them in its each().
template <class Group>
class Broadcast {
 public:
  void on_slot(const SlotStart& start) {
    group().each([&](auto& observer) { observer.on_slot(start); });
  }
  void on_service(std::int64_t units) {
    group().each([&](auto& observer) { observer.on_service(units); });
  }
  void on_departure(const Packet& packet, std::int64_t delay) {
    group().each([&](auto& observer) { observer.on_departure(packet, delay); });
  }
  void on_offer(std::span<const PacketGroup> groups, std::int64_t content) {
    group().each([&](auto& observer) { observer.on_offer(groups, content); });
  }
  void on_admission(const Packet& packet) {
    group().each([&](auto& observer) { observer.on_admission(packet); });
  }
  void on_work(std::int64_t units) {
    group().each([&](auto& observer) { observer.on_work(units); });
  }
  void on_exit(Cause cause, PacketClass packet_class, std::int64_t count) {
    group().each([&](auto& observer) { observer.on_exit(cause, packet_class, count); });
  }
  void on_session(const FinishedSession& session) {
    group().each([&](auto& observer) { observer.on_session(session); });
  }
  void on_cycle(const Cycle& cycle) {
    group().each([&](auto& observer) { observer.on_cycle(cycle); });
  }
  void on_service_start(const Packet& packet, std::int64_t wait) {
    group().each([&](auto& observer) { observer.on_service_start(packet, wait); });
  }
  void on_abandonment(const Packet& packet, std::int64_t stay) {
    group().each([&](auto& observer) { observer.on_abandonment(packet, stay); });
  }
  void on_idle_slots(std::int64_t first, std::int64_t count) {
    group().each([&](auto& observer) { observer.on_idle_slots(first, count); });
  }

 private:
  Group& group() { return static_cast<Group&>(*this); }
};

}  // namespace slotq::sim
