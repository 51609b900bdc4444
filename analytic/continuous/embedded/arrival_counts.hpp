#pragma once

#include <vector>

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/work.hpp"
#include "model/time_law.hpp"

// The number N of Poisson arrivals during one service of length S.
namespace slotq::analytic::continuous {

// Every figure has a small relative error, however small it is.
struct ArrivalCounts {
  std::vector<double> exactly;  // P(N = k) for k < width
  double beyond = 0;            // P(N >= width)
  double excess = 0;            // E[X], where X = max(N - width, 0)
  double excess_pairs = 0;      // E[X (X - 1)]
};
ArrivalCounts arrival_counts(const TimeLaw& law, double rate, std::size_t width, WorkMeter& meter);

// Rusek and Papir's a_k(s) = E[exp(-s S); N = k] for k < width, where Re s > -rate and Im s >= 0. The errors are small
// in absolute terms, and near s = 0 in relative terms too.
std::vector<Complex> discounted_counts(const TimeLaw& law, double rate, Complex s, std::size_t width, WorkMeter& meter);

// The Laplace transform of P(S > t), which is (1 - E[exp(-s S)]) / s, for Im s >= 0 and s other than 0. It has a small
// relative error also near 0, and is NaN at a real s where it diverges.
Complex survival_transform(const TimeLaw& law, Complex s, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
