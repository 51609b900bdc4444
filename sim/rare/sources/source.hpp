#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sim/rare/hazards.hpp"

namespace slotq::sim {

// Whether a tilt also changes the transitions of the Markov chains, or only the counts that they bring in each state.
enum class Moves : std::uint8_t { tilted, untilted };

// How many copies of a source are in one state of its chain.
struct Occupancy {
  std::size_t state;
  std::int64_t copies;
};

// The state of a source on one path, and what the source did in the last slot. This is enough to compute the slot's
// likelihood ratio under any tilt.
struct SourceState {
  std::vector<Occupancy> chain{};  // the occupied states
  std::vector<Occupancy> chain_before{};
  std::int64_t age = 0;  // of a renewal gap
  std::int64_t age_before = 0;
  std::int64_t packets = 0;
};

// The sum over the copies of a value that depends on their state.
inline double sum_over(const std::vector<Occupancy>& chain, const std::vector<double>& values) {
  double sum = 0;
  for (const auto& [state, copies] : chain) sum += static_cast<double>(copies) * values[state];
  return sum;
}

// A Markov chain among the inputs, as the potential of a path sees it.
struct ChainValues {
  std::vector<double> log_perron{};  // by state; empty if there is no chain
  std::vector<double> stationary{};
  std::vector<double> means{};  // by state: the packets that a copy brings in a slot, or the units that a line offers
  double copies = 1;
};

// What the state of a source adds to the potential of a path.
struct SourceValues {
  ChainValues chain{};
  std::optional<RemainingValue> gap{};
};

}  // namespace slotq::sim
