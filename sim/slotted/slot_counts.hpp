#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/model.hpp"
#include "sim/slotted/packet.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Everything that either slotted engine counts in one replication.
struct SlotCounts {
  explicit SlotCounts(const Model& model);

  void add_cycle(const Cycle& finished) {
    for (std::size_t phase = 0; phase < 3; ++phase) phase_duration[phase].add(finished.durations[phase]);
    cycle.add(finished.durations[0] + finished.durations[1] + finished.durations[2]);
    cycles_with_n_reached += finished.n_reached ? 1 : 0;
  }

  // Under the names of the result, leaving out what the model lacks.
  [[nodiscard]] Tally tally(const Model& model) const;

  Histogram content;
  std::array<Histogram, 2> delay_by_class;  // all low, if there is one class
  std::vector<Histogram> session_delay;     // by kind
  double lost = 0;
  std::optional<double> slots_of_service;

  // With a policy.
  std::array<Histogram, 3> delay_by_phase;
  std::array<Histogram, 3> phase_duration;
  Histogram cycle;
  std::int64_t accumulating_slots = 0;
  std::int64_t cycles_with_n_reached = 0;
};

}  // namespace slotq::sim
