#pragma once

#include <cstdint>
#include <deque>
#include <limits>

#include "model/parts/arrivals/two_class.hpp"
#include "model/parts/disciplines/reservation.hpp"
#include "sim/station/packet_queue.hpp"

namespace slotq::sim {

// Feyaerts, thesis section 6.2. The queue is the head, then the body. Reserved places that the server has passed
// over stay at the head, where high packets fill them from the front.
class ReservationRoom {
 public:
  static constexpr bool inserts_by_class = true;

  ReservationRoom(const Reservation& discipline, std::size_t /*classes*/) : places_at_head_(discipline.count) {}

  void insert(const Packet& packet) {
    if (packet.packet_class == low_class) {
      body_.push_back(packet);
      return;
    }
    places_in_body_.push_back(passed_ + body_.size());
    body_.push_back(reserved_place);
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
    for (;;) {
      const Packet first = pop_front(body_);
      ++passed_;
      if (!is_place(first)) return first;
      places_in_body_.pop_front();
      ++places_at_head_;
    }
  }

  template <class Test>
  void erase_if(const Test& test) {
    std::erase_if(head_, test);
    std::erase_if(body_, [&](const Packet& entry) { return !is_place(entry) && test(entry); });
    places_in_body_.clear();
    for (std::size_t i = 0; i < body_.size(); ++i)
      if (is_place(body_[i])) places_in_body_.push_back(passed_ + i);
  }

 private:
  static bool is_place(const Packet& entry) { return entry.arrival == reserved_place.arrival; }

  static constexpr Packet reserved_place{.arrival = std::numeric_limits<std::int64_t>::max()};

  PacketQueue head_;
  std::int64_t places_at_head_;
  PacketQueue body_;
  std::deque<std::uint64_t> places_in_body_;  // counted from the first entry that the body ever had
  std::uint64_t passed_ = 0;                  // entries that have left the body
};

}  // namespace slotq::sim
