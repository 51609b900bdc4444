#pragma once

#include <algorithm>
#include "sim/parts/policy.hpp"
#include "sim/tuned/servers/block_policy.hpp"

namespace slotq::sim {

// A BlockPolicy for a station without a capacity whose packets may abandon. The content can then fall while the servers
// are off, so it follows an off period slot by slot.
class ImpatientPolicy {
 public:
  explicit ImpatientPolicy(const ServerSetting& setting)
      : kernels_(setting.kernels), switch_(setting.queue.policy), timers_(setting.laws, setting.key, kernels_) {}

  [[nodiscard]] bool is_on() const { return is_serving_; }

  // `deadline` has the last slot of patience for each position in the block's list.
  void start_block(const BlockState& block, const Int* deadline) {
    kernels_.fill(static_cast<Int>(Phase::serving), block.of_new(Attribute::phase), block.arrived);
    std::fill_n(expiring_.reserve(block.slots + 1), block.slots + 1, 0);
    deadline_ = deadline;
  }

  BlockPolicy::Gathered gather(BlockState& block, std::ptrdiff_t first) {
    const auto slots = static_cast<Int>(block.slots);
    const auto carried = static_cast<std::ptrdiff_t>(block.carried);
    const Int* through = block.arrivals.through();
    Int* phases = block.packets[Attribute::phase];
    const auto expiring = [&](std::ptrdiff_t position) -> Int& {
      return expiring_[std::min(deadline_[position], slots)];
    };

    std::ptrdiff_t next = first;
    for (; next < carried; ++next) ++expiring(next);
    std::int64_t content = next - first;
    for (auto t = static_cast<Int>(std::max<std::int64_t>(0, since_ + 1 - block.first_slot)); t < slots; ++t) {
      const Phase phase = switch_.phase(content);
      switch_.count_slots(phase, 1);
      if (phase == Phase::accumulating) block.add_accumulating(t, t + 1);
      for (; next < carried + through[t]; ++next, ++content) {
        phases[next] = static_cast<Int>(phase);
        ++expiring(next);
      }
      update(block, t, content);
      if (switch_.is_on() && content > 0) {
        for (std::ptrdiff_t i = first; i < next; ++i) expiring(i) = 0;
        since_ = block.first_slot + t;
        is_serving_ = true;
        return {next - first, next - first, t};
      }
      content -= expiring_[t];
    }
    return {next - first, next - first};
  }

  void switch_off(BlockState& block, Int slot) {
    switch_.count_slots(Phase::serving, block.first_slot + slot - since_);
    update(block, slot, 0);
    since_ = block.first_slot + slot;
    is_serving_ = false;
  }

 private:
  void update(BlockState& block, Int slot, std::int64_t content) {
    if (const std::optional<Cycle> cycle = switch_.update(block.first_slot + slot, content, timers_))
      block.cycles.push_back(*cycle);
  }

  const Kernels& kernels_;
  PolicySwitch switch_;
  TimerDraws timers_;
  bool is_serving_ = false;  // a timer can switch the servers on when all packets have abandoned
  std::int64_t since_ = -1;  // the slot of the replication in which that last changed
  const Int* deadline_ = nullptr;
  Block expiring_;  // by slot: the gathered packets whose patience ends there. The last entry takes later slots
};

}  // namespace slotq::sim
