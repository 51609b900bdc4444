#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "analytic/general/chain/transitions.hpp"

namespace slotq::analytic::general {

class Elimination;

// A Markov chain with levels and phases, which may be absorbing. First say where it starts, by add_start() or
// add_inlet(), and then call explore().
class Chain {
 public:
  Chain(RepeatingLevels repeating, Budget& budget);
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;
  ~Chain();

  // For stationary() the state must be at level 0. Returns the number of its phase.
  int add_start(const State& state);
  // The transitions into this chain from the states of another. Weights can be sent through them once this chain has
  // been explored.
  Transitions add_inlet(const Chain& from, const Step& step, Transitions::Levels levels = Transitions::Levels::shift);
  // Finds all the states that follow, and eliminates the levels.
  void explore(const Step& step);

  [[nodiscard]] const StateSpace& space() const { return space_; }
  [[nodiscard]] const Transitions& transitions() const { return transitions_.value(); }

  // The expected visits to each state until the chain ends, if it starts with these weights; the start counts. Throws
  // OutOfReach if it may never end.
  [[nodiscard]] Weights visits(const Weights& start) const;
  // The stationary law of a chain that does not end. Throws OutOfReach if its starts lead to several closed classes.
  [[nodiscard]] Weights stationary() const;

 private:
  struct Location {
    int level;
    int position;
  };
  enum class Scale : std::uint8_t { absolute, free };

  void arrange();
  [[nodiscard]] std::vector<double> pass_down(const Weights& weights, int highest, int lowest) const;
  [[nodiscard]] Weights visits_until_trapped(const Weights& start, Scale scale) const;
  [[nodiscard]] std::vector<Location> traps_reached(const Weights& visits) const;
  [[nodiscard]] Location recurrent_state() const;

  Budget& budget_;
  StateSpace space_;
  std::vector<int> starts_;  // phases at level 0
  std::optional<Transitions> transitions_;
  std::unique_ptr<const Elimination> elimination_;
};

}  // namespace slotq::analytic::general
