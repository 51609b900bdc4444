#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "model/parts/policy.hpp"
#include "sim/station/packet.hpp"

namespace slotq::sim {

inline constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

// The NT-policy (Feyaerts, thesis section 7.2). Without a policy the server goes on at the first packet, as with N = 1.
class PolicySwitch {
 public:
  explicit PolicySwitch(const std::optional<Policy>& policy)
      : n_(policy ? policy->n.value_or(never) : 1), t_(policy ? policy->t.value_or(never) : never) {}

  [[nodiscard]] Phase phase() const { return phase_; }

  // Before the first slot.
  void start_serving() { phase_ = Phase::serving; }

  // Nothing more will arrive. Without a timer the server would wait for ever, so it goes on at once.
  void waive_threshold() {
    if (t_ == never) t_ = 0;
  }

  // Step 5 of a slot that ends with `content` present. Gives the cycle that this ends, if it ends one.
  std::optional<Cycle> update(std::int64_t slot, std::int64_t content) {
    if (phase_ == Phase::empty && content > 0) enter(Phase::accumulating, slot);
    if (phase_ == Phase::accumulating && (content >= n_ || slot - since_ >= t_)) {
      cycle_.n_reached = content >= n_;
      enter(Phase::serving, slot);
    }
    if (phase_ != Phase::serving || content > 0) return std::nullopt;
    enter(Phase::empty, slot);
    return cycle_;
  }

 private:
  void enter(Phase next, std::int64_t slot) {
    cycle_.durations[static_cast<std::size_t>(phase_)] = slot - since_;
    phase_ = next;
    since_ = slot;
  }

  std::int64_t n_;
  std::int64_t t_;
  Phase phase_ = Phase::empty;
  std::int64_t since_ = -1;  // the last slot of the phase before
  Cycle cycle_;
};

}  // namespace slotq::sim
