#pragma once

#include <vector>

#include "sim/rare/survey.hpp"

namespace slotq::sim {

// State-dependent tilting, for a system in which it is itself rare that all the servers are busy.
//
// While some servers are idle, the full theta would drive a path up much faster than the likeliest path rises. So the
// tilt grows in steps, or rungs: rung k is the tilt by k / rungs of theta. A path uses the rung under which its current
// potential is typical. For the M/M/c queue this swaps the arrival and departure rates in each state, which is the
// known optimal change of measure.
class Ladder {
 public:
  static constexpr std::size_t rungs = 12;  // each takes a set of tilted laws; more gain little

  Ladder(const SlottedQueue& queue, const Potential& potential, const Survey& survey);

  // If the ladder is not needed, every path uses the full tilt.
  [[nodiscard]] bool is_needed() const { return !levels_.empty(); }

  // From 0 to `rungs`.
  [[nodiscard]] std::size_t rung_of(const Path& path) const;

  // On rung k, a rise of the potential makes a state rarer by only k / rungs of that rise. Adding this to the potential
  // corrects for it.
  [[nodiscard]] double correction(const Path& path) const;

 private:
  [[nodiscard]] double height_of(const Path& path) const {
    return potential_.of_packets(path) + potential_.of_chains(path);
  }

  const Potential& potential_;
  std::vector<double> levels_;  // the heights at which the rungs from 1 on begin
};

}  // namespace slotq::sim
