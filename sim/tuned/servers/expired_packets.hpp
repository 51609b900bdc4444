#pragma once

#include <algorithm>
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// Counts the packets that are still in a waiting room though their patience has run out, since they take no place. It
// is told of all of a block's packets in advance, and steps through the slots only as far as it is asked.
class ExpiredPackets {
 public:
  void start(const Int* deadline, std::size_t n, Int slots) {
    slots_ = slots;
    std::fill_n(expiring_.reserve(slots + 1), slots + 1, 0);
    for (std::size_t i = 0; i < n; ++i) ++at(deadline[i]);
    next_slot_ = 0;
    count_ = 0;
  }

  // A packet leaves the room, or never enters it. `has_expired` is 0 or 1.
  void remove(Int deadline, Int has_expired) {
    at(deadline) -= 1 - has_expired;
    count_ -= has_expired;
  }

  // When the arrivals of this slot come. The slot must not be earlier than in the last call.
  Int in_slot(Int slot) {
    for (; next_slot_ < slot; ++next_slot_) count_ += expiring_[next_slot_];
    return count_;
  }

 private:
  // The last entry takes the deadlines of other blocks.
  Int& at(Int deadline) { return expiring_[std::min<std::uint32_t>(deadline, slots_)]; }

  Block expiring_;  // by slot
  Int slots_ = 0;
  Int next_slot_ = 0;
  Int count_ = 0;
};

}  // namespace slotq::sim
