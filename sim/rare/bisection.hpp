#pragma once

namespace slotq::sim {

// Finds by bisection the largest x in [low, high] for which holds(x) is true. It must be true up to some point and
// false beyond it.
template <class Test>
double largest_where(double low, double high, const Test& holds) {
  constexpr int halvings = 50;  // about the digits of a double
  for (int step = 0; step < halvings; ++step) {
    const double middle = (low + high) / 2;
    if (holds(middle)) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace slotq::sim
