#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <functional>

#include "sim/parts/disciplines.hpp"
#include "sim/tuned/servers/packet_records.hpp"

namespace slotq::sim {

// Waiting rooms for the numbers of a PacketRecords. Each has
//   void expect(numbers, n, records);       // a block's packets, before any of them is inserted
//   void insert(numbers, n, records);       Int take();
//   void erase_if(test);                 // which sees each number once

inline constexpr std::int64_t most_preempted_servers = 64;  // a preemption looks at each of them

__extension__ using UnsignedWide = unsigned __int128;

// The three orders that need nothing but a list. An insertion takes no branch for up to eight packets.
template <class Order>
class ListRoom {
 public:
  static constexpr bool preempts = false;

  explicit ListRoom(Pcg random) : random_(random) {}

  [[nodiscard]] static bool needs_sizes() { return false; }

  void expect(const Int* /*numbers*/, std::size_t n, PacketRecords& /*records*/) {
    std::memmove(list_.data(), list_.data() + first_, (end_ - first_) * sizeof(Int));
    end_ -= first_;
    first_ = 0;
    list_.reserve(end_ + n);
  }

  void insert(const Int* numbers, std::size_t n, PacketRecords& /*records*/) {
    constexpr std::size_t usual = 8;
    std::memcpy(list_.data() + end_, numbers, usual * sizeof(Int));
    if (n > usual) std::memcpy(list_.data() + end_, numbers, n * sizeof(Int));
    end_ += n;
  }

  Int take() {
    if constexpr (std::is_same_v<Order, Fifo>) return list_[first_++];
    if constexpr (std::is_same_v<Order, RandomOrder>) {
      // The bias of a multiplication is below the length over 2^64.
      std::swap(list_[static_cast<std::size_t>(static_cast<UnsignedWide>(random_()) * end_ >> 64U)], list_[end_ - 1]);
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

// Priority where no packet is lost. A block's packets are listed by class in advance, so an insertion only counts them.
class ListedPriorityRoom {
 public:
  static constexpr bool preempts = true;
  static constexpr std::size_t most_classes = 8;  // a take looks at each of them

  explicit ListedPriorityRoom(std::size_t classes) : classes_(classes) {}

  [[nodiscard]] static bool needs_sizes() { return false; }

  void expect(const Int* numbers, std::size_t n, PacketRecords& records) {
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

  [[nodiscard]] PacketClass highest_class() const {
    unsigned present = 1;
    for (std::size_t own = 1; own < classes_; ++own) present |= (*lists_[own].first < first_absent_ ? 1U : 0U) << own;
    return std::bit_width(present) - 1;
  }

  Int take() { return number_of(*lists_[highest_class()].first++); }
  void put_back(const Packet& packet) { *--lists_[packet.packet_class].first = packet.details; }

  template <class Test>
  void erase_if(const Test& test) {
    for (std::size_t own = 0; own < classes_; ++own) {
      List& list = lists_[own];
      list.end = std::remove_if(list.first, list.end,
                                [&](std::uint64_t entry) { return entry < first_absent_ && test(number_of(entry)); });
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

  std::size_t classes_;
  std::array<List, most_classes> lists_;
  std::vector<std::uint64_t> spare_;
  std::uint64_t first_absent_ = 0;  // the entries from this on have not come yet
};

// The smallest discipline, as a binary heap of single integers: the key, then the order of insertion, then the number.
class KeyRoom {
 public:
  static constexpr bool preempts = false;

  explicit KeyRoom(SmallestRoom keys) : keys_(std::move(keys)) {}

  [[nodiscard]] bool needs_sizes() const { return keys_.needs_sizes(); }

  void expect(const Int* /*numbers*/, std::size_t n, PacketRecords& /*records*/) { heap_.resize(size_ + n + 2); }

  void insert(const Int* numbers, std::size_t n, PacketRecords& records) {
    for (std::size_t i = 0; i < n; ++i) {
      const PacketRecords::Record& record = records[numbers[i]];
      if (record.order >> (64 - number_bits) != 0) throw BlockOverflow();
      const std::uint64_t rest = static_cast<std::uint64_t>(record.order) << number_bits | numbers[i];
      ++size_;
      rise(size_, static_cast<Entry>(in_order(keys_.key_of(record.packet, record.size))) << 64U | rest);
    }
  }

  // The gap at the root sinks to a leaf without a branch on the keys, and the last entry rises from there.
  Int take() {
    const Int first = number_of(heap_[1]);
    const Entry last = heap_[size_];
    heap_[size_] = ~Entry{0};
    --size_;
    std::size_t gap = 1;
    for (std::size_t child = 2; child <= size_; child = 2 * gap) {
      child += heap_[child + 1] < heap_[child] ? 1 : 0;
      heap_[gap] = heap_[child];
      gap = child;
    }
    rise(gap, last);
    return first;
  }

  template <class Test>
  void erase_if(const Test& test) {
    if (size_ == 0) return;
    Entry* first = heap_.data() + 1;
    size_ = std::remove_if(first, first + size_, [&](Entry entry) { return test(number_of(entry)); }) - first;
    std::make_heap(first, first + size_, std::greater());
  }

 private:
  using Entry = UnsignedWide;
  static constexpr unsigned number_bits = 20;  // for a block's packets and as many from earlier ones

  // Maps doubles to integers of the same order. Adding 0 turns -0 into 0.
  static std::uint64_t in_order(double key) {
    const auto bits = std::bit_cast<std::int64_t>(key + 0.0);
    return bits ^ (bits >> 63U | std::numeric_limits<std::int64_t>::min());
  }
  static Int number_of(Entry entry) { return static_cast<Int>(entry & ((1U << number_bits) - 1)); }

  // The entry before the root is 0, which ends the loop.
  void rise(std::size_t gap, Entry entry) {
    for (; entry < heap_[gap / 2]; gap /= 2) heap_[gap] = heap_[gap / 2];
    heap_[gap] = entry;
  }

  SmallestRoom keys_;
  std::vector<Entry> heap_;  // from index 1
  std::size_t size_ = 0;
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
