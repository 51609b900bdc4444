#pragma once

#include <deque>

#include "analytic/band.hpp"
#include "analytic/general/budget.hpp"
#include "model/distribution.hpp"

// Laws of counts as lists of probabilities, cut off where the budget's negligible share of their mass is left.
namespace slotq::analytic::general {

// The value at which a law is truncated: the probability of exceeding it is a negligible share of P(X > 0). Throws
// OutOfReach if the truncated part matters to the moments.
int last_value(const Distribution& law, Budget& budget);

// The mass past the cut goes to the last value.
Band listed_law(const Distribution& law, Budget& budget);

// The law of the sum of two independent counts.
Band sum_of(const Band& a, const Band& b, Budget& budget);

// The laws of the sums of 0, 1, 2, ... independent draws.
class Sums {
 public:
  Sums(const Distribution& law, Budget& budget) : budget_(budget), sums_{{0, {1}}, listed_law(law, budget)} {}

  const Band& of(int draws) {
    while (std::ssize(sums_) <= draws) {
      budget_.spend(price::transition);
      sums_.push_back(sum_of(sums_.back(), sums_[1], budget_));
      budget_.hold(draws, static_cast<double>(sums_.back().p.size()));
    }
    return sums_[draws];
  }

 private:
  Budget& budget_;
  std::deque<Band> sums_;
};

// The probabilities of 0 to n successes. Both chances are given, as either may be too near 1 to yield the other.
std::vector<double> binomial_chances(int n, double success, double failure);

}  // namespace slotq::analytic::general
