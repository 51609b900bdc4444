#include "sim/statistics/mixing.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {

double mixing_steps(const Matrix& transitions) {
  const std::size_t states = transitions.size();
  const std::vector<double> stationary = stationary_vector(transitions);
  Matrix steps = transitions;
  for (std::size_t i = 0; i < states; ++i)
    for (std::size_t j = 0; j < states; ++j) steps[i][j] = (steps[i][j] + (i == j ? 1 : 0)) / 2;
  double count = 1;
  for (; count < 1e12; count *= 2) {
    double distance = 0;
    Matrix twice(states, std::vector<double>(states));
    for (std::size_t i = 0; i < states; ++i) {
      if (stationary[i] < 1e-15) continue;
      double row_distance = 0;
      for (std::size_t k = 0; k < states; ++k) {
        row_distance += std::abs(steps[i][k] - stationary[k]) / 2;
        for (std::size_t j = 0; j < states; ++j) twice[i][j] += steps[i][k] * steps[k][j];
      }
      distance = std::max(distance, row_distance);
    }
    if (distance < 0.25) break;
    steps = twice;
  }
  return count;
}

}  // namespace slotq::sim
