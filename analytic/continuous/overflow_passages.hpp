#pragma once

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/linear.hpp"

namespace slotq::analytic::continuous {

// The Laplace transform of P(no loss by t), by linear level reduction from the capacity downwards.
//
// The transform is the mean time for which the queue runs before it ends, where it ends at its first loss or at an
// independent rate s. For each level, the reduction finds the passage to the level below: the phase in which it arrives
// there, the probability that the queue ends first, and the mean time until either happens. As in Grassmann, Taksar and
// Heyman's elimination, every pivot is the sum of what leaves its state. So nothing cancels for a small s, and a mean
// time of 1e100 keeps its digits.
class OverflowPassages {
 public:
  // A row for each phase. The columns are the phases on the level below, the probability of ending, and the time.
  using Passage = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  // The queue starts on this level, in these phases.
  OverflowPassages(Index start_level, const Row& start);

  // The equations of the level at hand, which start as 0. They are in rates, or in probabilities per visit.
  auto returns() { return system_.leftCols(order_); }  // to this level
  auto falls() { return system_.middleCols(order_, order_); }
  auto ends() { return system_.col(2 * order_); }
  auto time() { return system_.col(2 * order_ + 1); }

  // Takes what is in returns() to be on a higher level, and follows it through that level's passage.
  void descend(const Passage& passage, WorkMeter& meter);

  // Solves the level's equations for its passage. The levels must come from the highest to 0. Returns false if s is
  // real and so far below 0 that the transform diverges.
  bool solve(Index level, Passage& passage, WorkMeter& meter);

  // Once level 0 is solved.
  [[nodiscard]] Complex transform() const { return transform_; }

 private:
  Index order_;
  Index start_level_;
  Passage system_;
  Passage scratch_;
  Passage reached_;  // a row: the phase in which the path from the start reaches the level at hand
  Complex transform_ = 0;
};

}  // namespace slotq::analytic::continuous
