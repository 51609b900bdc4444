#pragma once

#include <stdexcept>
#include <vector>

#include "model/distribution.hpp"
#include "sim/random/stream.hpp"

// Exponential tilting of one law. Throughout this folder, the log-ratio of a draw is the logarithm of its tilted
// probability over its true one. A factor of 1, or a theta of 0, gives the true law.
namespace slotq::sim {

// The model has no usable tilt, for the reason given.
class NoTilt : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The law P(n) z^n / E[z^X]. Throws NoTilt.
Distribution tilted(const Distribution& law, double z);

// Gives its argument, or throws NoTilt if that is too near the ends of the range of a double.
double finite_factor(double factor);

// The weights over their sum. Throws NoTilt.
std::vector<double> normalised(std::vector<double> weights);

// A Bernoulli trial whose probability keeps its relative accuracy, however small it is.
inline bool happens(double chance, Pcg& random) {
  constexpr double least_coarse_chance = 1e-6;  // from here on, the quicker 53-bit fraction is right to ten digits
  const double uniform =
      chance < least_coarse_chance ? fine_uniform(random) : static_cast<double>(random() >> 11U) * 0x1p-53;
  return uniform < chance;
}

}  // namespace slotq::sim
