#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace slotq::analytic {

struct QuadratureNode {
  double at;
  double weight;
};

// A Gauss-Legendre rule on [0, 1] that is exact for polynomials up to this degree.
std::vector<QuadratureNode> gauss_rule(std::size_t degree);

// The integral over [0, 1] of a positive, smooth function that falls from a peak at 0, however sharp.
double integrate_from_peak(const std::function<double(double)>& f);

}  // namespace slotq::analytic
