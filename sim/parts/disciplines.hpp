#pragma once

#include <stdexcept>
#include <variant>

#include "model/parts/disciplines.hpp"
#include "sim/parts/disciplines/fifo.hpp"
#include "sim/parts/disciplines/lifo.hpp"
#include "sim/parts/disciplines/priority.hpp"
#include "sim/parts/disciplines/random.hpp"
#include "sim/parts/disciplines/reservation.hpp"
#include "sim/parts/disciplines/smallest.hpp"

namespace slotq::sim {

// The registration of the disciplines' rooms. Each is made from its discipline and the number of classes, and has
//   static constexpr bool inserts_by_class;  // a slot's packets go in by class, the highest first, and not all mixed
//   void insert(const Packet&);              // or insert(packet, size), with needs_sizes()
//   Packet take();                           // the next to be served, if there is one; or take(inputs), to draw it
//   void erase_if(test);
//   void put_back(const Packet&);            // only if it preempts
using Rooms = std::variant<FifoRoom, PriorityRoom, ReservationRoom, LifoRoom, RandomRoom, SmallestRoom>;

inline Rooms room_of(const Discipline& discipline, std::size_t classes) {
  return std::visit([&](const auto& part) { return first_constructible<Rooms>(part, classes); }, discipline);
}

// The packets that no server holds.
class WaitingRoom {
 public:
  WaitingRoom(const Discipline& discipline, std::size_t classes)
      : room_(room_of(discipline, classes)),
        inserts_by_class_(std::visit([](const auto& room) { return room.inserts_by_class; }, room_)) {}

  [[nodiscard]] bool inserts_by_class() const { return inserts_by_class_; }

  [[nodiscard]] bool needs_sizes() const {
    const auto needs = [](const auto& room) {
      if constexpr (requires { room.needs_sizes(); }) return room.needs_sizes();
      return false;
    };
    return std::visit(needs, room_);
  }

  [[nodiscard]] bool is_random() const {
    return std::visit([]<class Room>(const Room& /*room*/) { return !takes_without_a_draw<Room>; }, room_);
  }

  void insert(const Packet& packet, std::int64_t size) {
    const auto insert_into = [&](auto& room) {
      if constexpr (requires { room.needs_sizes(); }) {
        room.insert(packet, size);
      } else {
        room.insert(packet);
      }
    };
    std::visit(insert_into, room_);
  }

  template <class Inputs>
  Packet take(Inputs& inputs) {
    const auto take_from = [&]<class Room>(Room& room) {
      if constexpr (takes_without_a_draw<Room>) {
        return room.take();
      } else {
        return room.take(inputs);
      }
    };
    return std::visit(take_from, room_);
  }

  void put_back(const Packet& packet) {
    const auto put_into = [&](auto& room) {
      if constexpr (requires { room.put_back(packet); }) {
        room.put_back(packet);
      } else {
        throw std::logic_error("this discipline does not preempt");
      }
    };
    std::visit(put_into, room_);
  }

  // Calls the test once for each packet.
  template <class Test>
  void erase_if(const Test& test) {
    std::visit([&](auto& room) { room.erase_if(test); }, room_);
  }

 private:
  template <class Room>
  static constexpr bool takes_without_a_draw = requires(Room room) {
    room.take();
  };

  Rooms room_;
  bool inserts_by_class_;
};

}  // namespace slotq::sim
