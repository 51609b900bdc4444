#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "analytic/general/budget.hpp"
#include "analytic/general/chain/state.hpp"
#include "analytic/general/tally.hpp"

namespace slotq::analytic::general {

inline constexpr int endless = 1 << 29;  // as a level; the sum of two still fits an int

// The levels at which a chain is homogeneous, because neither an empty queue nor a full one can be reached in one slot.
struct RepeatingLevels {
  int first = endless;
  int last = endless;
};

// A number for each state of the lowest `levels` levels, in the order of StateSpace::offset().
struct Weights {
  std::vector<double> values{};
  int levels = 0;

  [[nodiscard]] double sum() const;
};

// The states that a chain can reach, level by level. The repeating levels are of one *kind* and share their list of
// phases. Every other level is a kind of its own.
class StateSpace {
 public:
  StateSpace(RepeatingLevels repeating, Budget& budget) : repeating_(repeating), budget_(budget) {}

  [[nodiscard]] const RepeatingLevels& repeating() const { return repeating_; }
  [[nodiscard]] int kinds() const { return static_cast<int>(kinds_.size()); }
  [[nodiscard]] int kind_of(int level) const {
    if (level <= repeating_.first) return level;
    return level <= repeating_.last ? repeating_.first : level - (repeating_.last - repeating_.first);
  }
  [[nodiscard]] int lowest_of(int kind) const { return kind == repeating_.first ? kind : highest_of(kind); }
  [[nodiscard]] int highest_of(int kind) const {
    return kind < repeating_.first ? kind : kind + (repeating_.last - repeating_.first);
  }
  [[nodiscard]] int top() const { return highest_of(kinds() - 1); }  // the highest level

  // The number of a state's phase, which is the same at every level.
  int phase_of(State state);
  // Adds the phase to these levels.
  void reach(int lowest, int highest, int phase);
  // The states that reach() has added, as a kind and a position in it, in the order in which they came.
  [[nodiscard]] const std::vector<std::pair<int, int>>& discovered() const { return discovered_; }
  // Puts the states of a kind in this order of their positions. The last `entrances` are those in which a level can be
  // entered from above. Offsets are valid once every kind has been arranged, from the lowest up.
  void arrange(int kind, const std::vector<int>& order, int entrances);

  [[nodiscard]] int size(int level) const { return static_cast<int>(at(level).phases.size()); }
  [[nodiscard]] int entrances(int level) const { return at(level).entrances; }
  [[nodiscard]] const std::vector<int>& positions(int level) const { return at(level).positions; }  // by phase
  [[nodiscard]] int position(int level, int phase) const { return positions(level)[phase]; }
  [[nodiscard]] State state(int level, int position) const;
  // The states, and the entrances, of the levels below this one, which may be one above the top.
  [[nodiscard]] std::size_t offset(int level) const { return below(level, offsets_); }
  [[nodiscard]] std::size_t entrance_offset(int level) const { return below(level, entrance_offsets_); }

  // Makes room for the levels up to this one.
  void extend(Weights& weights, int level) const;
  // Visits the states of positive weight.
  void for_each(const Weights& weights, const Emit& visit) const;
  // The weights of the states that pass a test.
  [[nodiscard]] Weights among(Weights weights, const std::function<bool(const State&)>& passes) const;

 private:
  struct Kind {
    std::vector<int> phases;     // by position
    std::vector<int> positions;  // by phase; -1 for one that is not there
    int entrances = 0;
  };

  [[nodiscard]] const Kind& at(int level) const { return kinds_[kind_of(level)]; }
  [[nodiscard]] std::size_t below(int level, const std::vector<std::size_t>& by_kind) const {
    const int kind = kind_of(level);
    const int first = repeating_.first;
    if (level <= first) return by_kind[kind];
    const int repeats = std::min(level, repeating_.last) - first;
    return by_kind[kind] + static_cast<std::size_t>(repeats) * (by_kind[first + 1] - by_kind[first]);
  }

  RepeatingLevels repeating_;
  Budget& budget_;
  KeyNumbers<decltype(State().key())> numbers_;
  std::vector<State> phases_;
  std::vector<Kind> kinds_;
  std::vector<std::pair<int, int>> discovered_;
  std::vector<std::size_t> offsets_{0};  // by kind, with each kind counted once
  std::vector<std::size_t> entrance_offsets_{0};
};

}  // namespace slotq::analytic::general
