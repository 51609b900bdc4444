#pragma once

#include <algorithm>
#include <optional>
#include "sim/tuned/servers/block_server.hpp"
#include "sim/tuned/servers/off_period.hpp"

namespace slotq::sim {

// A policy at a station from which no packet abandons. It takes one step for each off period, and gives the block its
// cycles and phases.
class BlockPolicy {
 public:
  // What has come since the servers went off.
  struct Gathered {
    std::ptrdiff_t come = 0;
    std::ptrdiff_t admitted = 0;  // the first ones
    std::optional<Int> on{};      // the slot in which the servers go on, if it is in this block
  };

  explicit BlockPolicy(const ServerSetting& setting)
      : kernels_(setting.kernels),
        off_(setting.queue.policy.value(), setting.laws, setting.key, kernels_),
        threshold_(setting.queue.policy.value().threshold().value_or(never)),
        capacity_(setting.queue.admission.capacity.value_or(never)) {}

  [[nodiscard]] bool is_on() const { return is_on_; }

  void start_block(const BlockState& block) const {
    kernels_.fill(static_cast<Int>(Phase::serving), block.of_new(Attribute::phase), block.arrived);
  }

  // Follows an off period as far as the block goes. Its first packet has this position in the block's list.
  Gathered gather(BlockState& block, std::ptrdiff_t first) {
    const Int* arrival = block.packets[Attribute::arrival] + first;
    const auto carried = static_cast<std::ptrdiff_t>(block.carried);
    const std::ptrdiff_t known = carried + static_cast<std::ptrdiff_t>(block.arrived) - first;
    const auto slot_of = [&](std::ptrdiff_t count) {
      return count <= std::min(known, capacity_) ? block.first_slot + arrival[count - 1] : never;
    };
    const auto slots = static_cast<std::int64_t>(block.slots);
    const std::int64_t on_at = off_.end(slot_of(1), slot_of(threshold_), block.first_slot + slots);
    if (known == 0) return {};

    const auto on = static_cast<Int>(std::min(on_at - block.first_slot, slots));
    const auto come = static_cast<std::ptrdiff_t>(kernels_.first_at_least(arrival, on + 1, known));
    const std::ptrdiff_t admitted = std::min(come, capacity_);
    mark_phases(block.packets[Attribute::phase] + first, arrival, std::max<std::ptrdiff_t>(0, carried - first), come);
    block.accumulating.push_back({std::max(arrival[0] + 1, 0), std::min(on + 1, static_cast<Int>(slots))});
    if (on == slots) return {come, admitted};

    cycle_ = {.durations = {slot_of(1) - since_, on_at - slot_of(1), 0}, .n_reached = admitted >= threshold_};
    since_ = on_at;
    is_on_ = true;
    return {come, admitted, on};
  }

  void switch_off(BlockState& block, Int slot_in_block) {
    const std::int64_t slot = block.first_slot + slot_in_block;
    block.cycles.push_back(cycle_);
    block.cycles.back().durations.back() = slot - since_;
    since_ = slot;
    is_on_ = false;
    off_.start(slot);
  }

 private:
  // The packets after these keep the phase `serving`.
  void mark_phases(Int* phase, const Int* arrival, std::ptrdiff_t from, std::ptrdiff_t end) const {
    constexpr Int one_phase_back = static_cast<Int>(Phase::accumulating) - static_cast<Int>(Phase::serving);
    kernels_.shifted(phase + from, one_phase_back, phase + from, end - from);
    for (std::ptrdiff_t i = from; i < end && arrival[i] == arrival[0]; ++i) phase[i] = static_cast<Int>(Phase::empty);
  }

  const Kernels& kernels_;
  OffPeriod off_;
  std::ptrdiff_t threshold_;
  std::ptrdiff_t capacity_;
  bool is_on_ = false;
  std::int64_t since_ = -1;  // the slot of the replication in which the servers last went on or off
  Cycle cycle_;
};

}  // namespace slotq::sim
