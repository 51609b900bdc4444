#pragma once

namespace slotq::sim {

// By bisection, the largest x in [low, high] for which `holds` does, if it does up to some point and not beyond.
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
