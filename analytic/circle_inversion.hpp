#pragma once

#include <complex>
#include <functional>
#include <vector>
#include "analytic/solution.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic {

// Laws on the integers from the values of their pgfs on a circle just inside the nearest singularity. There a geometric
// tail falls only a little, so it keeps its relative accuracy.

using Complex = std::complex<double>;
// The values of several pgfs at one point.
using PgfValues = std::function<std::vector<Complex>(Complex z)>;

struct InvertedLaw {
  ExactDistribution list;  // it ends at `tail_to`, or where rounding leaves fewer than six digits
  double mean = 0;
  double variance = 0;
  bool is_whole = false;  // what the moments lack is negligible
};

// Each pgf converges within `radius`, which is above 1, and has a mean of at most `mean`. Throws OutOfWork, and
// OutOfReach if the lists would be too long or a value is not finite.
std::vector<InvertedLaw> invert_on_circle(const PgfValues& pgfs, double radius, double mean, double tail_to,
                                          WorkMeter& meter);

}  // namespace slotq::analytic
