#pragma once

#include <numeric>
#include <optional>
#include <vector>
#include "sim/random/variates.hpp"
#include "sim/station/packet.hpp"
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// A running count for each slot of a block, with a 0 before the first.
class SlotTotals {
 public:
  Int* reserve(std::size_t slots) { return values_.reserve(front + slots) + front; }
  [[nodiscard]] Int* through() const { return values_.data() + front; }  // [t] counts slots 0 to t
  [[nodiscard]] Int* before() const { return through() - 1; }            // [t] counts slots 0 to t - 1

 private:
  static constexpr std::size_t front = 16;
  Block values_;
};

// The numbers 1, 2, 3, ... as such a running count.
class Counting {
 public:
  const Int* up_to(std::size_t n) {
    if (n > counted_) {
      counted_ = 2 * n;
      Int* numbers = numbers_.reserve(counted_);
      std::iota(numbers, numbers + counted_, 1);
    }
    return numbers_.through();
  }

 private:
  SlotTotals numbers_;
  std::size_t counted_ = 0;
};

// Packets that leave in this block: the first `count` of a list.
struct Exits {
  const PacketList* packets = nullptr;
  const Int* slot = nullptr;
  std::size_t count = 0;
  std::optional<PacketClass> of_class{};  // if they are all of one class

  [[nodiscard]] PacketClass class_of(std::size_t i) const {
    if (of_class) return *of_class;
    const Int* classes = (*packets)[Attribute::packet_class];
    return classes != nullptr ? classes[i] : 0;
  }
};

struct SlotRange {
  Int first;
  Int end;
};

// What the stages of one station share about one block of slots, which count from the block's first.
struct BlockState {
  BlockState(const Attributes& attributes, const Kernels& kernels)
      : packets(attributes, kernels), lost_packets(attributes, kernels) {}

  // The values of an attribute for the packets of this block.
  [[nodiscard]] Int* of_new(Attribute attribute) const {
    return packets[attribute] != nullptr ? packets[attribute] + carried : nullptr;
  }
  void set_arrived(std::size_t count) {
    arrived = count;
    packets.reserve(carried + count);
  }
  // Adds slots of that phase, in order.
  void add_accumulating(Int first, Int end) {
    if (accumulating.empty() || accumulating.back().end < first) accumulating.push_back({first, first});
    accumulating.back().end = end;
  }
  [[nodiscard]] Exits lost() const { return {&lost_packets, lost_packets[Attribute::arrival], lost_count}; }

  std::int64_t first_slot = 0;  // of the block, in the replication
  std::size_t slots = 0;
  bool measuring = false;
  std::size_t backlog = 0;  // packets present at the start

  // The source sets these. The list has `carried` packets that the server left there, and then the new ones in the
  // order of their insertion. Those that are lost are later taken out of all three.
  PacketList packets;
  std::size_t carried = 0;
  std::size_t arrived = 0;
  SlotTotals arrivals;
  // If true, the source lists no slots. The server lists those of the packets that it admits, and counts the lost ones.
  bool server_lists_slots = false;
  std::vector<const Int*> active_sessions;  // by kind and slot

  // The server sets these.
  PacketList lost_packets;
  std::size_t lost_count = 0;
  std::size_t departed = 0;
  const Int* departure = nullptr;  // the slots of all departures, in order; null if the server does not list them so
  std::vector<Exits> served;
  Exits abandoned;
  std::vector<Cycle> cycles;
  std::vector<SlotRange> accumulating;  // the slots of that phase
  std::int64_t work = 0;                // the service times that were drawn
  Int* taken_in_slot = nullptr;         // if not null, a server of batches counts there the packets that it takes

  // If not null, the server draws each service time on admission, and adds here, by slot, the work that comes or that
  // goes without service.
  std::int64_t* work_in_slot = nullptr;
  // The content at the end of each slot. A server that finds it on its way writes it here, takes the lost packets out
  // of `arrivals`, and sets `has_content`.
  Int* content_after = nullptr;
  bool has_content = false;
};

// In slots or in work. The next block's sums could not hold a longer one.
inline constexpr std::int64_t longest_distance = 1 << 28;

// Refuses a longer one, by BlockOverflow.
inline void check_distance(std::int64_t distance) {
  if (distance > longest_distance) throw BlockOverflow();
}

// Likewise for the sum of so many draws.
inline void check_sum(std::size_t draws, const Variates& variates) {
  if (static_cast<std::int64_t>(draws) * variates.ceiling() > 1 << 30) throw BlockOverflow();
}

}  // namespace slotq::sim
