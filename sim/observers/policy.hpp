#pragma once

#include <array>
#include <string>

#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// A policy's phases and cycles, and the delays by the phase of the arrival slot. Without a policy it does nothing.
class PolicyObserver : public StationEvents {
 public:
  // The queue must outlive the observer. Under a trace the server goes on for the last packets, however few.
  PolicyObserver(const SlottedQueue& queue, bool arrivals_end)
      : policy_(queue.policy ? &*queue.policy : nullptr), may_miss_n_(arrivals_end || queue.patience.any()) {}

  void on_slot(const SlotStart& start) { accumulating_slots += start.phase == Phase::accumulating ? 1 : 0; }

  void on_departure(const Packet& packet, std::int64_t delay) {
    if (policy_ != nullptr) delay_by_phase[static_cast<std::size_t>(packet.phase)].add(delay);
  }

  void on_cycle(const Cycle& cycle) {
    if (policy_ == nullptr) return;
    for (std::size_t phase = 0; phase < durations_.size(); ++phase) durations_[phase].add(cycle.durations[phase]);
    cycles_.add(cycle.durations[0] + cycle.durations[1] + cycle.durations[2]);
    cycles_with_n_reached_ += cycle.n_reached ? 1 : 0;
  }

  // After the content has been reported.
  void report(Tally& tally) const {
    if (policy_ == nullptr) return;
    const double empty = tally.ratios.at("content.p_empty").numerator;
    const auto accumulating = static_cast<double>(accumulating_slots);
    const std::array<double, 3> slots{empty, accumulating, tally.length - empty - accumulating};
    for (std::size_t phase = 0; phase < slots.size(); ++phase) {
      const std::string name = phase_names[phase];
      tally.quantities["phase." + name] = durations_[phase].sample();
      tally.quantities["delay." + name] = delay_by_phase[phase].sample();
      tally.ratios["phase." + name + ".probability"] = {slots[phase], tally.length};
    }
    if (policy_->never_accumulates()) tally.ratios["phase.accumulating.probability"].kind = Ratio::Kind::constant;
    tally.quantities["cycle"] = cycles_.sample();
    const bool n_is_always_reached = !may_miss_n_ && (policy_->n == 1 || !policy_->t);
    tally.ratios["policy.p_n_reached"] = {static_cast<double>(cycles_with_n_reached_), tally.quantities["cycle"].weight,
                                          n_is_always_reached ? Ratio::Kind::constant : Ratio::Kind::probability};
  }

  std::array<Histogram, 3> delay_by_phase;
  std::int64_t accumulating_slots = 0;

 private:
  const Policy* policy_;
  bool may_miss_n_;
  std::array<Histogram, 3> durations_;
  Histogram cycles_;
  std::int64_t cycles_with_n_reached_ = 0;
};

}  // namespace slotq::sim
