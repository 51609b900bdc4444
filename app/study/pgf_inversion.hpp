#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "model/formula/number.hpp"

namespace slotq::study {

struct InvertedTail {
  std::vector<double> tail;   // P(X > n)
  std::vector<double> error;  // an estimate of each point's absolute error; infinite if the pgf gave no numbers
};

// Inverts a pgf by Cauchy's formula on ever larger circles, and keeps for each point the circle with the least error.
// Circles just inside the dominant singularity give a geometric tail its relative accuracy however small it is.
// It finds the rounding of the pgf by itself, so the errors that the pgf states should be its other ones.
InvertedTail invert_pgf(const std::function<formula::Number(std::complex<double>)>& pgf, std::size_t points);

}  // namespace slotq::study
