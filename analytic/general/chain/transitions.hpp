#pragma once

#include <cstdint>
#include <vector>

#include "analytic/general/chain/state_space.hpp"

namespace slotq::analytic::general {

struct Move {
  int jump;  // of the level
  int phase;
  double p;

  [[nodiscard]] std::array<int, 2> key() const { return {jump, phase}; }
};

// What follows one state.
struct Successors {
  std::vector<Move> moves{};  // by rising jump
  double exit = 0;            // the probability that the chain ends
};

// A sparse matrix from the states of one space to those of another, or of the same. It has rows for each kind of level.
class Transitions {
 public:
  // Whether the level that follows a repeating level rises with it, or is the same for them all.
  enum class Levels : std::uint8_t { shift, forget };

  // Takes the step from every state of `from`, and adds the states that it leads to to `to`. If the spaces are the
  // same, it goes on until no new state turns up.
  Transitions(const StateSpace& from, StateSpace& to, const Step& step, Levels levels, Budget& budget);

  [[nodiscard]] const std::vector<Successors>& rows(int level) const { return at(level).rows; }
  [[nodiscard]] double moves(int level) const { return at(level).moves; }  // their number
  [[nodiscard]] int rise(int level) const { return at(level).rise; }       // the highest jump, and at least 0
  [[nodiscard]] int deepest_fall() const { return deepest_fall_; }
  [[nodiscard]] int highest_rise() const { return highest_rise_; }

  // Follows StateSpace::arrange().
  void arrange(int kind, const std::vector<int>& order);

  // Adds the weight that these weights send on, from all levels or from one.
  void send(const Weights& weights, Weights& sum) const;
  void send(int level, const double* weights, Weights& sum) const;

 private:
  struct Kind {
    std::vector<Successors> rows;
    double moves = 0;
    int rise = 0;
  };

  [[nodiscard]] const Kind& at(int level) const { return kinds_[from_.kind_of(level)]; }
  void file(int kind, Successors row, StateSpace& to);

  const StateSpace& from_;
  const StateSpace& to_;
  Levels levels_;
  Budget& budget_;
  std::vector<Kind> kinds_;
  int deepest_fall_ = 0;
  int highest_rise_ = 0;
};

}  // namespace slotq::analytic::general
