#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <variant>

#include "sim/slotted/packet.hpp"

// The disciplines. A room takes packets by insert(), and hands the server its next one by take(), which is called
// only if there is one. A new discipline adds a room, an alternative of WaitingRoom, and a room_for().
namespace slotq::sim {

inline Packet pop_front(std::deque<Packet>& packets) {
  const Packet first = packets.front();
  packets.pop_front();
  return first;
}

class FifoRoom {
 public:
  static constexpr bool high_goes_in_first = false;

  void insert(const Packet& packet) { packets_.push_back(packet); }
  Packet take() { return pop_front(packets_); }

 private:
  std::deque<Packet> packets_;
};

class PriorityRoom {
 public:
  static constexpr bool high_goes_in_first = true;

  void insert(const Packet& packet) { (packet.packet_class == PacketClass::high ? high_ : low_).push_back(packet); }
  Packet take() { return pop_front(high_.empty() ? low_ : high_); }

 private:
  std::deque<Packet> high_;
  std::deque<Packet> low_;
};

// Feyaerts, thesis section 6.2. The queue is the head, then the body. Reserved places that the server has passed
// over stay at the head, where high packets fill them from the front.
class ReservationRoom {
 public:
  static constexpr bool high_goes_in_first = true;

  explicit ReservationRoom(std::int64_t places) : places_at_head_(places) {}

  void insert(const Packet& packet) {
    if (packet.packet_class == PacketClass::low) {
      body_.emplace_back(packet);
      return;
    }
    places_in_body_.push_back(passed_ + body_.size());
    body_.emplace_back();
    if (places_at_head_ > 0) {
      --places_at_head_;
      head_.push_back(packet);
    } else {
      body_[places_in_body_.front() - passed_] = packet;
      places_in_body_.pop_front();
    }
  }

  Packet take() {
    if (!head_.empty()) return pop_front(head_);
    for (;; ++places_at_head_, places_in_body_.pop_front()) {
      const std::optional<Packet> first = body_.front();
      body_.pop_front();
      ++passed_;
      if (first) return *first;
    }
  }

 private:
  std::deque<Packet> head_;
  std::int64_t places_at_head_;
  std::deque<std::optional<Packet>> body_;    // an entry without a packet is a reserved place
  std::deque<std::uint64_t> places_in_body_;  // counted from the first entry that the body ever had
  std::uint64_t passed_ = 0;                  // entries that have left the body
};

using WaitingRoom = std::variant<FifoRoom, PriorityRoom, ReservationRoom>;

inline WaitingRoom room_for(const Fifo& /*discipline*/) { return FifoRoom(); }
inline WaitingRoom room_for(const Priority& /*discipline*/) { return PriorityRoom(); }
inline WaitingRoom room_for(const Reservation& discipline) { return ReservationRoom(discipline.count); }

}  // namespace slotq::sim
