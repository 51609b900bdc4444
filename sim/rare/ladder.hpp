#pragma once

#include <vector>

#include "sim/rare/survey.hpp"

namespace slotq::sim {

// State-dependent tilting, for a system in which it is itself rare that all the servers are busy.
//
// Below that point, the full theta would drive a path up much faster than it likeliest goes. Rung k of the ladder is
// the tilt by k / rungs of theta, and a path is on the rung under which its potential is typical. For the M/M/c queue
// this swaps the rates of arrival and of departure in each state, which is the time reversal.
class Ladder {
 public:
  static constexpr std::size_t rungs = 12;  // each takes a set of tilted laws; more gain little

  Ladder(const SlottedQueue& queue, const Potential& potential, const Survey& survey);

  // If not, every path is on the top rung.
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
