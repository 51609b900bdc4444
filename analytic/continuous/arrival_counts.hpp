#pragma once

#include <complex>
#include <vector>

#include "analytic/work.hpp"
#include "model/time_law.hpp"

// The number N of Poisson arrivals during one service of length S.
namespace slotq::analytic::continuous {

using Complex = std::complex<double>;

// Every figure has a small relative error, however small it is.
struct ArrivalCounts {
  std::vector<double> exactly;  // P(N = k) for k < width
  double beyond = 0;            // P(N >= width)
  double excess = 0;            // E[max(N - width, 0)]
};
ArrivalCounts arrival_counts(const TimeLaw& law, double rate, std::size_t width, WorkMeter& meter);

// Rusek and Papir's a_k(s) = E[exp(-s S); N = k] for k < width, where Re s > 0 and Im s >= 0. The errors are small
// in absolute terms. With a rate of 0, a_0 is the transform of S.
std::vector<Complex> discounted_counts(const TimeLaw& law, double rate, Complex s, std::size_t width, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
