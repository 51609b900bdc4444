#pragma once

#include <vector>

#include "analytic/chains.hpp"
#include "analytic/general/budget.hpp"

namespace slotq::analytic::general {

// Rows of a sparse matrix, one after another.
struct SparseRows {
  std::vector<int> starts{0};
  std::vector<int> columns{};
  std::vector<double> values{};

  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
};

// The censored chain, which is observed only while it is at a given level or below. These are its moves from that
// level's states.
struct CensoredLevel {
  SparseRows within;  // to the level's own states
  Mat down;           // to the entrances of lower levels, a column for each state
  Row exits;          // to the chain's end
};

// The elimination of one level. With U the moves within it, this is an LU factorization of I - U. Each pivot is the sum
// of what leaves its state, as in the method of Grassmann, Taksar and Heyman, so nothing is subtracted.
//
// A state with a pivot of 0 is called a trap. It is the last state of a closed class to be eliminated, and the chain is
// treated as absorbed there.
class LevelFactor {
 public:
  LevelFactor(CensoredLevel level, Budget& budget);
  // The factor with G = 0, from which the iteration starts.
  LevelFactor(Index entrances_below, Index states);

  // The probabilities of first coming below the level in each entrance, a column for each state: the matrix G of Neuts.
  [[nodiscard]] const Mat& descent() const { return descent_; }
  [[nodiscard]] const Row& exits() const { return exits_; }  // the probabilities of ending before that
  [[nodiscard]] const std::vector<int>& traps() const { return traps_; }
  [[nodiscard]] double terms() const { return static_cast<double>(lower_.values.size() + upper_.values.size()); }

  // Rescales G to be stochastic, except for the states from which no descent is known yet.
  void make_descent_certain();
  // Multiplies by (I - U)^-1. This turns the weights that enter the level's states into the expected visits to them
  // before the chain falls below the level.
  void count_visits(double* weights) const;

 private:
  SparseRows lower_;
  SparseRows upper_;  // each row divided by its pivot
  std::vector<double> pivots_;
  std::vector<int> traps_;
  Mat descent_;
  Row exits_;
};

}  // namespace slotq::analytic::general
