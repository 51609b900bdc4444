#include "model/time_law.hpp"

#include <cmath>
#include <numeric>

namespace slotq {
namespace {

double raw_moment(const FixedTime& law, int order) { return std::pow(law.value, order); }

// (max^(n+1) - min^(n+1)) / (max - min), multiplied out so that a narrow range does not cancel.
double raw_moment(const UniformTime& law, int order) {
  double sum = 0;
  for (int i = 0; i <= order; ++i) sum += std::pow(law.min, i) * std::pow(law.max, order - i);
  return sum / (order + 1);
}

double raw_moment(const GammaTime& law, int order) {
  double product = 1;
  for (int i = 0; i < order; ++i) product *= (law.shape + i) / law.rate;
  return product;
}

double raw_moment(const LognormalTime& law, int order) {
  return std::exp(order * law.mu + order * order * law.sigma * law.sigma / 2);
}

// n! beta (-S)^-n e. A chain that restarts from a vector v at absorption has its stationary vector
// proportional to v (-S)^-1, and finding that takes no subtraction.
double raw_moment(const PhaseTypeTime& law, int order) {
  std::vector<double> start = law.beta;
  double product = 1;
  for (int n = 1; n <= order; ++n) {
    Matrix restarted = law.s;
    for (std::size_t i = 0; i < start.size(); ++i)
      for (std::size_t j = 0; j < start.size(); ++j) restarted[i][j] += law.exit[i] * start[j];
    start = stationary_vector(restarted);
    product *= n / std::inner_product(start.begin(), start.end(), law.exit.begin(), 0.0);
  }
  return product;
}

}  // namespace

double moment(const TimeLaw& law, int order) {
  return std::visit([order](const auto& form) { return raw_moment(form, order); }, law);
}

}  // namespace slotq
