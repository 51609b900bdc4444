#pragma once

#include <variant>

#include "model/parts/disciplines.hpp"
#include "sim/parts/disciplines/fifo.hpp"
#include "sim/parts/disciplines/lifo.hpp"
#include "sim/parts/disciplines/priority.hpp"
#include "sim/parts/disciplines/reservation.hpp"

namespace slotq::sim {

// The registration of the disciplines' rooms. Each is made from its discipline and the number of classes, and has
//   static constexpr bool inserts_by_class;  // a slot's packets go in by class, the highest first, and not all mixed
//   void insert(const Packet&);
//   Packet take();                           // the next to be served; called only if there is one
using Rooms = std::variant<FifoRoom, PriorityRoom, ReservationRoom, LifoRoom>;

// The packets that no server holds.
class WaitingRoom {
 public:
  WaitingRoom(const Discipline& discipline, std::size_t classes)
      : room_(std::visit([&](const auto& part) { return first_constructible<Rooms>(part, classes); }, discipline)),
        inserts_by_class_(std::visit([](const auto& room) { return room.inserts_by_class; }, room_)) {}

  [[nodiscard]] bool inserts_by_class() const { return inserts_by_class_; }

  void insert(const Packet& packet) {
    std::visit([&](auto& room) { room.insert(packet); }, room_);
  }
  Packet take() {
    return std::visit([](auto& room) { return room.take(); }, room_);
  }

 private:
  Rooms room_;
  bool inserts_by_class_;
};

}  // namespace slotq::sim
