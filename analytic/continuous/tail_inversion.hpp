#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>
#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/results.hpp"
#include "model/time_law.hpp"

namespace slotq::analytic::continuous {

// A value of a Laplace transform, and an estimate of its absolute rounding error if that exceeds a few last digits.
struct Transformed {
  Complex value;
  double error = 0;
};

// A tail P(X > t), given as a part that is known in the time domain plus a part that is continuous for t > 0 and known
// by its Laplace transform.
struct TailTransform {
  // It is asked for points with Im s >= 0, but not for s = 0. At a real s where the integral diverges it gives NaN.
  std::function<Transformed(Complex s, WorkMeter&)> at;
  double area;  // an upper bound on the value at s = 0, such as E[X]
  std::function<double(double t)> known_part = [](double) { return 0.0; };
  std::vector<double> periods{};  // with which the tail may ripple
  double end = INFINITY;          // the tail is 0 from here on
};

// The mean lengths of those services that are regular enough to make a tail ripple.
std::vector<double> ripple_periods(const std::vector<TimeLaw>& laws);

// Inverts the transform at the points of the grid, and lists the result as the distribution of `quantity`. A note tells
// if the list ends early or has fewer digits than usual.
void add_inverted_tail(const std::string& quantity, const TailTransform& tail, const std::vector<double>& grid,
                       const std::string& method, Results& results);

}  // namespace slotq::analytic::continuous
