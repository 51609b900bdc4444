#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "analytic/chains.hpp"

namespace slotq::analytic::continuous {

// The weights of successive levels of a chain. Under overload they outgrow a double, so each has an exponent.
class ScaledLevels {
 public:
  // Appends a level. Returns the factor by which the caller must scale all that it computes further levels from.
  double append(const Row& level) {
    const double sum = level.sum();
    const int shift = sum > 1 ? std::ilogb(sum) + 1 : 0;
    const double factor = std::ldexp(1.0, -shift);
    exponents_.push_back((exponents_.empty() ? 0 : exponents_.back()) + shift);
    for (const double weight : level) weights_.push_back(factor * weight);
    return factor;
  }

  // A column for each level, all on one scale.
  [[nodiscard]] Mat columns() const {
    const Index count = std::ssize(exponents_);
    Mat levels = Mat::Map(weights_.data(), std::ssize(weights_) / count, count);
    for (Index i = 0; i < count; ++i)
      levels.col(i) *= std::exp2(static_cast<double>(exponents_[i] - exponents_.back()));
    return levels;
  }

 private:
  std::vector<double> weights_;
  std::vector<std::int64_t> exponents_;
};

}  // namespace slotq::analytic::continuous
