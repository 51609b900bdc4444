#include "model/markov_chain.hpp"

#include <numeric>

#include "model/stop.hpp"

namespace slotq {
namespace {

std::vector<char> reachable_from(const Matrix& chain, std::size_t start) {
  throw_if_stopped();
  std::vector<char> seen(chain.size());
  std::vector<std::size_t> open{start};
  seen[start] = 1;
  std::size_t unseen = chain.size() - 1;
  while (!open.empty() && unseen > 0) {
    const std::vector<double>& row = chain[open.back()];
    open.pop_back();
    for (std::size_t to = 0; to < row.size(); ++to) {
      if (row[to] <= 0 || seen[to]) continue;
      seen[to] = 1;
      --unseen;
      open.push_back(to);
    }
  }
  return seen;
}

}  // namespace

std::vector<std::vector<std::size_t>> closed_classes(const Matrix& chain) {
  std::vector<std::vector<char>> reach;
  for (std::size_t state = 0; state < chain.size(); ++state) reach.push_back(reachable_from(chain, state));
  std::vector<std::vector<std::size_t>> classes;
  for (std::size_t state = 0; state < chain.size(); ++state) {
    std::vector<std::size_t> members;
    bool closed = true;
    for (std::size_t other = 0; other < chain.size(); ++other) {
      if (!reach[state][other]) continue;
      members.push_back(other);
      closed = closed && reach[other][state];
    }
    if (closed && members.front() == state) classes.push_back(members);
  }
  return classes;
}

// Grassmann, Taksar and Heyman's elimination on the closed class. It never subtracts.
std::vector<double> stationary_vector(const Matrix& chain) {
  const std::vector<std::size_t> states = closed_classes(chain).front();
  const std::size_t size = states.size();
  Matrix censored(size, std::vector<double>(size));
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < size; ++j) censored[i][j] = chain[states[i]][states[j]];

  for (std::size_t last = size - 1; last > 0; --last) {
    throw_if_stopped();
    double outflow = 0;
    for (std::size_t j = 0; j < last; ++j) outflow += censored[last][j];
    for (std::size_t i = 0; i < last; ++i) {
      const double visits = censored[i][last] /= outflow;
      for (std::size_t j = 0; j < last; ++j) censored[i][j] += visits * censored[last][j];
    }
  }
  std::vector<double> weight(size);
  weight[0] = 1;
  for (std::size_t j = 1; j < size; ++j) {
    for (std::size_t i = 0; i < j; ++i) weight[j] += weight[i] * censored[i][j];
    // A long chain with a drift would overflow.
    if (const double large = weight[j]; large > 1e100)
      for (std::size_t i = 0; i <= j; ++i) weight[i] /= large;
  }
  const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
  std::vector<double> stationary(chain.size());
  for (std::size_t i = 0; i < size; ++i) stationary[states[i]] = weight[i] / total;
  return stationary;
}

// The greatest common divisor of the differences between a breadth-first search's levels along each transition.
std::int64_t period_of(const Matrix& transitions) {
  std::vector<std::size_t> found{closed_classes(transitions).front().front()};
  std::vector<std::int64_t> level(transitions.size(), -1);
  level[found.front()] = 0;
  std::int64_t period = 0;
  for (std::size_t done = 0; done < found.size(); ++done) {
    const std::size_t from = found[done];
    for (std::size_t to = 0; to < transitions.size(); ++to) {
      if (transitions[from][to] <= 0) continue;
      if (level[to] < 0) {
        level[to] = level[from] + 1;
        found.push_back(to);
      }
      period = std::gcd(period, level[from] + 1 - level[to]);
    }
  }
  return period;
}

}  // namespace slotq
