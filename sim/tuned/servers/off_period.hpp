#pragma once

#include <optional>
#include "sim/station/random_inputs.hpp"

namespace slotq::sim {

// When a policy switches the servers on again, found from the slots of the first and the N-th packet. It makes the same
// draws as a PolicySwitch, but needs no step for each slot.
class OffPeriod {
 public:
  OffPeriod(const Policy& policy, const InputLaws& laws, const StreamKey& key, const Kernels& kernels)
      : timer_(policy.t.value_or(never)), single_vacation_(policy.single_vacation), timers_(laws, key, kernels) {
    has_vacations_ = policy.vacation.has_value();
    has_setup_ = policy.setup.has_value();
    start(-1);
  }

  // The servers go off in this slot.
  void start(std::int64_t slot) {
    on_ = never;
    if (has_vacations_) vacation_end_ = slot + timers_.vacation();
  }

  // The slot in which they go on, or `never` if that depends on the slots from `horizon` on. A packet that has not come
  // before then has the slot `never`.
  std::int64_t end(std::int64_t first_packet, std::int64_t nth_packet, std::int64_t horizon) {
    if (on_ != never) return on_;
    std::int64_t called =
        first_packet != never && timer_ != never ? std::min(nth_packet, first_packet + timer_) : nth_packet;
    if (has_vacations_) {
      while (!single_vacation_ && vacation_end_ < std::min(called, horizon)) vacation_end_ += timers_.vacation();
      called = std::max(called, vacation_end_);
    }
    if (called < horizon) on_ = called + (has_setup_ ? timers_.setup() : 0);
    return on_;
  }

 private:
  std::int64_t timer_;
  bool single_vacation_;
  bool has_vacations_ = false;
  bool has_setup_ = false;
  TimerDraws timers_;
  std::int64_t vacation_end_ = 0;
  std::int64_t on_ = never;
};

}  // namespace slotq::sim
