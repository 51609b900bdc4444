#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "analytic/continuous/qbd/markov_queue.hpp"

namespace slotq::analytic::continuous {

// A QBD followed in time by uniformization: it moves at the events of a Poisson process, by a stochastic matrix.
class LevelWalk {
 public:
  // The highest levels are dropped while their probabilities are `negligible`. A rise from `top` stays there.
  LevelWalk(const Blocks& blocks, double negligible, std::size_t top = std::numeric_limits<std::size_t>::max());

  void add(std::size_t level, const Row& probabilities);

  // The multiply-adds that it takes to follow this many levels for this much time.
  [[nodiscard]] double cost(double time, double levels) const;

  // The distribution of the level at each of the increasing times.
  std::vector<std::vector<double>> levels_at(const std::vector<double>& times, WorkMeter& meter);

  // The tail of the time until level 0 is reached in a phase from `final_phase` on, at the points of the grid.
  // Its absolute error is far below `depth`, and the list goes on until the tail is as small as that error.
  std::vector<double> time_to_empty(Index final_phase, const std::vector<double>& grid, double depth, WorkMeter& meter);

  // The tail of the time until the top level is reached, whose mean is known, at the points of the grid until it is
  // below `depth`.
  std::vector<double> time_to_top(double mean, const std::vector<double>& grid, double depth, WorkMeter& meter);

 private:
  struct Move {
    std::size_t from;
    bool is_service;  // its probability is then scaled by the pace of the level
    int shift;
    double probability;
  };

  void step(WorkMeter& meter);
  double remove_top();
  void add_move(const Move& move, std::vector<double>& levels);

  double negligible_;
  std::size_t top_;
  Column paces_;
  double rate_ = 0;
  std::vector<std::vector<Move>> moves_into_;  // by phase
  std::vector<double> idles_;                  // the further probability of not moving, at a pace of 0
  std::vector<std::vector<double>> now_;       // by phase, then by level
  std::vector<std::vector<double>> next_;
};

}  // namespace slotq::analytic::continuous
