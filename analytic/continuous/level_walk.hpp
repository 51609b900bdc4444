#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "analytic/continuous/markov_queue.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {

// The state probabilities that a walk may drop, if it is to give tails down to `depth`.
inline double negligible_for(double depth) {
  constexpr double share_of_depth = 1e-9;  // every step drops some, and a walk has many steps
  return std::max(share_of_depth * depth, lowest_floor);
}

// A QBD followed in time by uniformization: it moves at the events of a Poisson process, by a stochastic matrix.
class LevelWalk {
 public:
  // The highest levels are dropped while their probabilities are `negligible`. A rise from `top` stays there.
  LevelWalk(const Blocks& blocks, double negligible, std::size_t top = std::numeric_limits<std::size_t>::max());

  void add(std::size_t level, const Row& probabilities);

  // Multiply-adds for this much time on this many levels.
  [[nodiscard]] double cost(double time, double levels) const;

  // The distribution of the level at each of the increasing times.
  std::vector<std::vector<double>> levels_at(const std::vector<double>& times, WorkMeter& meter);

  // The tail of the time until level 0 is reached in a phase from `final_phase` on, at the points of the grid
  // until it is below `depth`.
  std::vector<double> time_to_empty(Index final_phase, const std::vector<double>& grid, double depth, WorkMeter& meter);

 private:
  struct Move {
    std::size_t from;
    std::size_t lowest;  // the level from which on it can happen
    int shift;
    double probability;
  };

  void step(WorkMeter& meter);

  double negligible_;
  std::size_t top_;
  double rate_ = 0;
  std::vector<std::vector<Move>> moves_into_;  // by phase
  std::vector<double> idles_;                  // the further probability of not moving, on level 0
  std::vector<std::vector<double>> now_;       // by phase, then by level
  std::vector<std::vector<double>> next_;
};

}  // namespace slotq::analytic::continuous
