#pragma once

#include <algorithm>
#include <cmath>

#include "analytic/work.hpp"

namespace slotq::analytic::general {

// The cost of each step of this solver, as the number of multiply-adds in a dense matrix product that take the same
// time.
namespace price {
inline constexpr double transition = 800;   // working one out from the slot rules
inline constexpr double tally_entry = 70;   // joining an entry with those like it
inline constexpr double sparse_term = 6;    // a multiply-add through an index
inline constexpr double vector_term = 2;    // a multiply-add along a vector
inline constexpr double small_block = 150;  // starting an operation on a block, however small
}  // namespace price

// A computation that was declined before it began.
struct TooLarge : OutOfWork {
  TooLarge(double state_count, double needed_work) : states(state_count), work(needed_work) {}

  double states;
  double work;  // infinity if it is the memory that is short
};

// The work that a solution may still spend, and the probability that it has truncated so far.
class Budget {
 public:
  Budget(double allowance, double negligible) : meter_(allowance), negligible_(negligible) {}

  // Starts the next stage of a solution.
  void renew(double allowance) {
    spent_earlier_ += meter_.spent();
    meter_ = WorkMeter(allowance);
    held_ = 0;
  }
  [[nodiscard]] WorkMeter& meter() { return meter_; }
  [[nodiscard]] double allowance() const { return meter_.spent() + meter_.left(); }  // of this stage
  [[nodiscard]] double spent_in_all() const { return spent_earlier_ + meter_.spent(); }
  void spend(double work) { meter_.spend(work); }
  // Throws TooLarge if less than this much work is left. `states` is for the message.
  void expect(double states, double work) {
    states_ = std::max(states_, states);
    if (!(work <= meter_.left())) throw TooLarge(states, meter_.spent() + work);
  }
  // Throws TooLarge if products of dense blocks of this order would cost too much.
  void expect_blocks_of(double order) { expect(order, fewest_block_products * order * order * order); }
  // Whether a computation has spent enough for its total cost to be extrapolated. Its first steps say little about the
  // rest.
  [[nodiscard]] bool is_noticeable(double spent) const { return spent > noticeable_share * meter_.left(); }
  // Counts doubles that stay in memory for the rest of the stage.
  void hold(double states, double values) {
    states_ = std::max(states_, states);
    expect_to_hold(states, values);
    held_ += values;
  }

  [[nodiscard]] double held() const { return held_; }
  // Throws TooLarge if there is no memory for this many more doubles.
  void expect_to_hold(double states, double values) const {
    if (held_ + values > most_held) throw TooLarge(states, HUGE_VAL);
  }

  // The most states that a stage has dealt with.
  [[nodiscard]] double states() const { return states_; }

  // The probability at which a law, a count or the levels are cut off.
  [[nodiscard]] double negligible() const { return negligible_; }
  // Adds to the bound on the chance that a slot of the chain differs from a slot of the model.
  void record_cut(double chance) { cut_ += chance; }
  [[nodiscard]] double cut() const { return cut_; }

 private:
  static constexpr double fewest_block_products = 200;  // ten for each of twenty iterations
  static constexpr double noticeable_share = 0.04;
  static constexpr double most_held = 2 * largest_array;

  WorkMeter meter_;
  double negligible_;
  double spent_earlier_ = 0;
  double held_ = 0;
  double states_ = 0;
  double cut_ = 0;
};

}  // namespace slotq::analytic::general
