#pragma once

#include <algorithm>
#include <cmath>

#include "analytic/general/budget.hpp"

namespace slotq::analytic::general {

// Abandons a loop early if it will not end within the budget. The loop must end when some geometrically decreasing
// value reaches a target. Each time the number of steps has doubled, this extrapolates the decrease since the previous
// doubling.
class Forecast {
 public:
  explicit Forecast(Budget& budget) : budget_(budget), spent_before_(budget.meter().spent()) {}

  // `excess` is the value over its target. The loop also ends after `most_further` more steps.
  void project(int steps, double excess, double most_further, double states) {
    if (steps == 0 || (steps & (steps - 1)) != 0) return;
    const double fall = std::log(earlier_excess_ / excess);
    earlier_excess_ = excess;
    const double spent = budget_.meter().spent() - spent_before_;
    if (!budget_.is_noticeable(spent) || steps < fewest_steps || excess <= 1) return;
    const double multiple = fall > 0 ? std::log(excess) / fall / 2 : multiple_without_fall;
    budget_.expect(states, spent / steps * std::min(most_further, multiple * steps));
  }

  // Few loops end sooner, and fewer steps say little about the rate.
  static constexpr int fewest_steps = 20;

 private:
  static constexpr double multiple_without_fall = 8;  // of the steps so far; the value has yet to pass its peak

  Budget& budget_;
  double spent_before_;
  double earlier_excess_ = 0;
};

}  // namespace slotq::analytic::general
