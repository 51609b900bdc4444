#pragma once

#include <algorithm>
#include <cstring>

#include "sim/parts/disciplines.hpp"
#include "sim/tuned/servers/packet_pool.hpp"

namespace slotq::sim {

// Waiting rooms for the numbers of a PacketPool. Each has
//   void make_room(n);                   // for a block's packets
//   void insert(numbers, n, pool);       Int take();
//   void erase_if(test);                 // which sees each number once

// The three orders that need nothing but a list. An insertion takes no branch for up to eight packets.
template <class Order>
class ListRoom {
 public:
  static constexpr bool preempts = false;

  explicit ListRoom(Pcg random) : random_(random) {}

  [[nodiscard]] static bool needs_sizes() { return false; }

  void make_room(std::size_t n) {
    std::memmove(list_.data(), list_.data() + first_, (end_ - first_) * sizeof(Int));
    end_ -= first_;
    first_ = 0;
    list_.reserve(end_ + n);
  }

  void insert(const Int* numbers, std::size_t n, PacketPool& /*pool*/) {
    constexpr std::size_t usual = 8;
    std::memcpy(list_.data() + end_, numbers, usual * sizeof(Int));
    if (n > usual) std::memcpy(list_.data() + end_, numbers, n * sizeof(Int));
    end_ += n;
  }

  Int take() {
    if constexpr (std::is_same_v<Order, Fifo>) return list_[first_++];
    if constexpr (std::is_same_v<Order, RandomOrder>) {
      // The bias of a multiplication is below the length over 2^64.
      __extension__ using Wide = unsigned __int128;
      std::swap(list_[static_cast<std::size_t>(static_cast<Wide>(random_()) * end_ >> 64U)], list_[end_ - 1]);
    }
    return list_[--end_];
  }

  template <class Test>
  void erase_if(const Test& test) {
    end_ = std::remove_if(list_.data() + first_, list_.data() + end_, test) - list_.data();
  }

 private:
  Block list_;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  Pcg random_;
};

// Any other discipline, by its own room.
template <class Room>
class PartRoom {
 public:
  static constexpr bool preempts = requires(Room room, Packet packet) { room.put_back(packet); };

  explicit PartRoom(Room room) : room_(std::move(room)) {}

  [[nodiscard]] bool needs_sizes() const {
    if constexpr (requires { room_.needs_sizes(); }) return room_.needs_sizes();
    return false;
  }

  static void make_room(std::size_t /*n*/) {}

  void insert(const Int* numbers, std::size_t n, PacketPool& pool) {
    for (std::size_t i = 0; i < n; ++i) {
      const PacketPool::Record& record = pool[numbers[i]];
      if constexpr (requires { room_.needs_sizes(); }) {
        room_.insert(record.packet, record.size);
      } else {
        room_.insert(record.packet);
      }
    }
  }

  Int take() { return room_.take().details; }
  [[nodiscard]] PacketClass highest_class() const { return room_.highest_class(); }
  void put_back(const Packet& packet) { room_.put_back(packet); }

  template <class Test>
  void erase_if(const Test& test) {
    room_.erase_if([&](const Packet& packet) { return test(packet.details); });
  }

 private:
  Room room_;
};

inline ListRoom<Fifo> number_room(const FifoRoom& /*room*/, Pcg random) { return ListRoom<Fifo>(random); }
inline ListRoom<Lifo> number_room(const LifoRoom& /*room*/, Pcg random) { return ListRoom<Lifo>(random); }
inline ListRoom<RandomOrder> number_room(const RandomRoom& /*room*/, Pcg random) {
  return ListRoom<RandomOrder>(random);
}

template <class Room>
PartRoom<Room> number_room(const Room& room, Pcg /*random*/) {
  return PartRoom<Room>(room);
}

}  // namespace slotq::sim
