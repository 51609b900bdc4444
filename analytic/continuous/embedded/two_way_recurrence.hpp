#pragma once

#include <cmath>
#include <vector>
#include "analytic/continuous/complex_inverse.hpp"

namespace slotq::analytic::continuous {

// Solves x_(j-1) = source_j + factor x_j for x_0 to x_(n-1), given x_(-1) = first and x_(n-1) = last. The error of
// `last` is at most `last_error`.
//
// Such a recurrence is stable forwards for the small j and backwards for the large ones (Gautschi, "Computational
// aspects of three-term recurrence relations"). Both directions carry a bound on their error, and each x_j comes from
// the better.
template <class Sources>
std::vector<Complex> two_way_recurrence(const Sources& source, Eigen::Index n, Complex factor, Complex first,
                                        Complex last, double last_error) {
  constexpr double rounding = 1e-16;
  const auto size_of = [](Complex z) { return std::abs(z.real()) + std::abs(z.imag()); };
  const double growth = std::abs(factor);
  std::vector<Complex> x(n);
  std::vector<double> errors(n, INFINITY);
  for (Eigen::Index j = n - 1; j >= 0 && last_error < 1e300; --j) {
    x[j] = last;
    errors[j] = last_error;
    last = source[j] + factor * last;
    last_error = rounding * size_of(source[j]) + growth * last_error;
  }
  const Complex inverse = 1.0 / factor;
  double error = rounding * size_of(first);
  for (Eigen::Index j = 0; j < n; ++j) {
    error = (error + rounding * size_of(source[j])) / growth;
    if (error > errors[j]) break;
    x[j] = first = (first - source[j]) * inverse;
  }
  return x;
}

}  // namespace slotq::analytic::continuous
