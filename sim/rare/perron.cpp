#include "sim/rare/perron.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

constexpr double least_entry = 1e-100;  // of a vector, so that its logarithm is finite

double sum_of(const std::vector<double>& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

void scale_to_unit_norm(Matrix& matrix) {
  double largest = 0;
  for (const std::vector<double>& row : matrix) largest = std::max(largest, sum_of(row));
  for (std::vector<double>& row : matrix)
    for (double& entry : row) entry /= largest;
}

// A starting vector for the power method, which by itself needs about as many steps as the chain stays in a state. For
// a small matrix, repeated squaring does 2^40 steps at once. A large matrix gets a vector of ones.
std::vector<double> start_by_squaring(Matrix power, const std::vector<double>& factors) {
  constexpr std::size_t most_states = 24;
  constexpr int squarings = 40;
  const std::size_t states = power.size();
  std::vector<double> start(states, 1);
  if (states > most_states) return start;
  for (std::size_t i = 0; i < states; ++i)
    for (double& entry : power[i]) entry *= factors[i];
  scale_to_unit_norm(power);
  for (std::size_t i = 0; i < states; ++i) power[i][i] += 1;  // so that it is aperiodic
  Matrix square = power;
  for (int round = 0; round < squarings; ++round) {
    for (std::size_t i = 0; i < states; ++i) {
      std::fill(square[i].begin(), square[i].end(), 0);
      for (std::size_t k = 0; k < states; ++k)
        for (std::size_t j = 0; j < states; ++j) square[i][j] += power[i][k] * power[k][j];
    }
    scale_to_unit_norm(square);
    std::swap(power, square);
  }
  for (std::size_t i = 0; i < states; ++i) start[i] = std::max(least_entry, sum_of(power[i]));
  return start;
}

}  // namespace

// Each step adds the old vector to the new one, so that the method also settles for a periodic chain.
Perron perron_of(const Matrix& matrix, const std::vector<double>& factors, std::vector<double> start) {
  // A bisection calls this hundreds of times, so its work is bounded.
  constexpr std::size_t most_products = 2'000'000;
  constexpr std::size_t fewest_steps = 10;
  constexpr std::size_t most_steps = 20'000;
  constexpr double settled = 1e-12;  // difference quotients of the root need about this many digits
  const std::size_t states = matrix.size();
  Perron perron{1, std::move(start)};
  std::vector<double>& vector = perron.vector;
  std::vector<double> next(states);
  const std::size_t steps = std::clamp(most_products / (states * states), fewest_steps, most_steps);
  for (std::size_t step = 0; step < steps; ++step) {
    for (std::size_t i = 0; i < states; ++i)
      next[i] = std::inner_product(matrix[i].begin(), matrix[i].end(), vector.begin(), 0.0) * factors[i];
    perron.root = *std::max_element(next.begin(), next.end());
    for (std::size_t i = 0; i < states; ++i) next[i] = vector[i] + next[i] / perron.root;
    const double largest = *std::max_element(next.begin(), next.end());
    double change = 0;
    for (std::size_t i = 0; i < states; ++i) {
      change = std::max(change, std::abs(next[i] / largest / vector[i] - 1));
      vector[i] = std::max(next[i] / largest, least_entry);
    }
    if (change < settled) break;
  }
  return perron;
}

Perron perron_of_recurrent(const Matrix& matrix, const std::vector<double>& factors,
                           const std::vector<double>& stationary) {
  std::vector<std::size_t> recurrent;
  for (std::size_t state = 0; state < stationary.size(); ++state)
    if (stationary[state] > 0) recurrent.push_back(state);
  Perron whole{INFINITY, std::vector<double>(stationary.size(), 1)};
  Matrix block;
  std::vector<double> block_factors;
  for (const std::size_t from : recurrent) {
    block.emplace_back();
    for (const std::size_t to : recurrent) block.back().push_back(matrix[from][to]);
    block_factors.push_back(factors[from]);
    if (!std::isfinite(factors[from] * sum_of(block.back()))) return whole;
  }
  const Perron own = perron_of(block, block_factors, start_by_squaring(block, block_factors));
  whole.root = own.root;
  for (std::size_t i = 0; i < recurrent.size(); ++i) whole.vector[recurrent[i]] = own.vector[i];
  return whole;
}

TiltedMove::TiltedMove(std::vector<double> row, const std::vector<double>& perron) {
  for (std::size_t to = 0; to < row.size(); ++to) row[to] *= perron[to];
  log_leave = -std::log(sum_of(row));
  chances = normalised(std::move(row));
}

}  // namespace slotq::sim
