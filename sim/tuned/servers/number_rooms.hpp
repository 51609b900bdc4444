#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "sim/parts/disciplines.hpp"
#include "sim/tuned/servers/key_heap.hpp"
#include "sim/tuned/servers/number_list.hpp"
#include "sim/tuned/servers/packet_records.hpp"

namespace slotq::sim {

// Waiting rooms for the numbers of a PacketRecords. Each has
//   void expect(numbers, n, records);       // a block's packets, before any of them is inserted
//   void insert(numbers, n, records);       Int take();
//   void erase_if(test);                 // which sees each number once

inline constexpr std::int64_t most_preempted_servers = 64;  // a preemption looks at each of them

template <class Order>
class ListRoom : public NumberList<Order> {
 public:
  static constexpr bool preempts = false;
  using NumberList<Order>::NumberList;

  [[nodiscard]] static bool needs_sizes() { return false; }
  void expect(const Int* /*numbers*/, std::size_t n, PacketRecords& /*records*/) { this->reserve(n); }
  void insert(const Int* numbers, std::size_t n, PacketRecords& /*records*/) { NumberList<Order>::insert(numbers, n); }
};

// Priority among a few classes. A block's packets are listed by class in advance, so an insertion only counts them.
class ListedPriorityRoom {
 public:
  static constexpr bool preempts = true;
  static constexpr std::size_t most_classes = 8;  // a take looks at each of them

  explicit ListedPriorityRoom(std::size_t classes) : classes_(classes) {}

  [[nodiscard]] static bool needs_sizes() { return false; }

  void expect(const Int* numbers, std::size_t n, PacketRecords& records) {
    erase_if([](Int /*number*/) { return false; });
    is_lost_.assign(n + 1, 0);
    has_lost_ = false;
    for (std::size_t own = 0; own < classes_; ++own) {
      List& list = lists_[own];
      spare_.assign(list.first, list.end);
      list.entries.resize(most_preempted_servers + spare_.size() + n + 1);
      list.first = list.entries.data() + most_preempted_servers;
      list.end = std::transform(spare_.begin(), spare_.end(), list.first, number_of);
    }
    for (std::size_t i = 0; i < n; ++i) {
      List& list = lists_[records[numbers[i]].packet.packet_class];
      *list.end = (i + 1) << 32U | numbers[i];
      ++list.end;
    }
    for (std::size_t own = 0; own < classes_; ++own) *lists_[own].end = no_entry;
    first_absent_ = std::uint64_t{1} << 32U;
  }

  void insert(const Int* /*numbers*/, std::size_t n, PacketRecords& /*records*/) { first_absent_ += n << 32U; }

  // The next n are not inserted. They stay in their lists, but never at the front.
  void pass_over(std::size_t n) {
    std::fill_n(is_lost_.data() + (first_absent_ >> 32U), n, 1);
    has_lost_ = true;
    first_absent_ += n << 32U;
    for (std::size_t own = 0; own < classes_; ++own) drop_lost(lists_[own]);
  }

  [[nodiscard]] PacketClass highest_class() const {
    unsigned present = 1;
    for (std::size_t own = 1; own < classes_; ++own) present |= (*lists_[own].first < first_absent_ ? 1U : 0U) << own;
    return std::bit_width(present) - 1;
  }

  Int take() {
    List& list = lists_[highest_class()];
    const Int number = number_of(*list.first++);
    if (has_lost_) drop_lost(list);
    return number;
  }

  void put_back(const Packet& packet) { *--lists_[packet.packet_class].first = packet.details; }

  template <class Test>
  void erase_if(const Test& test) {
    for (std::size_t own = 0; own < classes_; ++own) {
      List& list = lists_[own];
      list.end = std::remove_if(list.first, list.end, [&](std::uint64_t entry) {
        return is_lost(entry) || (entry < first_absent_ && test(number_of(entry)));
      });
      if (list.end != nullptr) *list.end = no_entry;
    }
  }

 private:
  static constexpr std::uint64_t no_entry = ~std::uint64_t{0};

  // An entry has the packet's place among the block's, from 1, above its number. Earlier packets have the place 0.
  struct List {
    std::vector<std::uint64_t> entries;
    std::uint64_t* first = nullptr;
    std::uint64_t* end = nullptr;
  };
  static Int number_of(std::uint64_t entry) { return static_cast<Int>(entry); }

  [[nodiscard]] bool is_lost(std::uint64_t entry) const { return is_lost_[entry == no_entry ? 0 : entry >> 32U] != 0; }

  void drop_lost(List& list) const {
    while (is_lost(*list.first)) ++list.first;
  }

  std::size_t classes_;
  std::array<List, most_classes> lists_;
  std::vector<std::uint64_t> spare_;
  std::vector<Int> is_lost_;  // by place
  bool has_lost_ = false;
  std::uint64_t first_absent_ = 0;  // the entries from this on have not come yet
};

// The smallest discipline. A packet's tag in the heap is its order of insertion above its number.
class KeyRoom {
 public:
  static constexpr bool preempts = false;

  explicit KeyRoom(SmallestRoom keys) : keys_(std::move(keys)) {}

  [[nodiscard]] bool needs_sizes() const { return keys_.needs_sizes(); }

  void expect(const Int* /*numbers*/, std::size_t n, PacketRecords& /*records*/) { heap_.reserve(n); }

  void insert(const Int* numbers, std::size_t n, PacketRecords& records) {
    for (std::size_t i = 0; i < n; ++i) {
      const PacketRecords::Record& record = records[numbers[i]];
      if (record.order >> (64 - number_bits) != 0) throw BlockOverflow();
      heap_.push(keys_.key_of(record.packet, record.size),
                 static_cast<std::uint64_t>(record.order) << number_bits | numbers[i]);
    }
  }

  Int take() { return number_of(heap_.pop()); }

  template <class Test>
  void erase_if(const Test& test) {
    heap_.erase_if([&](std::uint64_t tag) { return test(number_of(tag)); });
  }

 private:
  static constexpr unsigned number_bits = 20;  // for a block's packets and as many from earlier ones

  static Int number_of(std::uint64_t tag) { return static_cast<Int>(tag & ((1U << number_bits) - 1)); }

  SmallestRoom keys_;
  KeyHeap heap_;
};

// Any other discipline, by its own room.
template <class Room>
class PartRoom {
 public:
  static constexpr bool preempts = requires(Room room, Packet packet) { room.put_back(packet); };

  explicit PartRoom(Room room) : room_(std::move(room)) {}

  [[nodiscard]] static bool needs_sizes() { return false; }

  static void expect(const Int* /*numbers*/, std::size_t /*n*/, PacketRecords& /*records*/) {}

  void insert(const Int* numbers, std::size_t n, PacketRecords& records) {
    for (std::size_t i = 0; i < n; ++i) room_.insert(records[numbers[i]].packet);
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

inline KeyRoom number_room(const SmallestRoom& room, Pcg /*random*/) { return KeyRoom(room); }

template <class Room>
PartRoom<Room> number_room(const Room& room, Pcg /*random*/) {
  return PartRoom<Room>(room);
}

}  // namespace slotq::sim
