#pragma once

#include <map>
#include <vector>

#include "analytic/general/chain/level_factor.hpp"
#include "analytic/general/chain/transitions.hpp"

namespace slotq::analytic::general {

// Block Gaussian elimination of a chain's levels, from the top down. On the repeating levels this is the classical
// fixed-point iteration for the matrix G of a chain of M/G/1 type (Neuts, "Structured Stochastic Matrices of M/G/1 Type
// and Their Applications"). Once it has converged, all lower repeating levels share one factor.
class Elimination {
 public:
  Elimination(const StateSpace& space, const Transitions& transitions, Budget& budget);

  [[nodiscard]] const LevelFactor& factor(int level) const { return factors_.lower_bound(level)->second; }
  // The distinct factors, each keyed by the highest level that uses it.
  [[nodiscard]] const std::map<int, LevelFactor>& factors() const { return factors_; }
  // The lowest level that can be reached from this one in a slot. A factor's descent() lists the entrances from that
  // level upwards.
  [[nodiscard]] int lowest_below(int level) const { return std::max(0, level - transitions_.deepest_fall()); }

 private:
  [[nodiscard]] Index entrances_between(int lowest, int end) const {
    return static_cast<Index>(space_.entrance_offset(end) - space_.entrance_offset(lowest));
  }
  [[nodiscard]] double cost_of(int level) const;
  CensoredLevel censor(int level);
  void keep(int level, LevelFactor factor);
  void eliminate(int highest, int lowest);
  void eliminate_repeating(int highest, int lowest);
  void iterate_endless(int level);

  const StateSpace& space_;
  const Transitions& transitions_;
  Budget& budget_;
  std::map<int, LevelFactor> factors_;
  std::vector<double> landed_;  // the memory for censor(), which is too large to get afresh for each level
};

}  // namespace slotq::analytic::general
