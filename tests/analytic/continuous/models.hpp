#pragma once

#include <fmt/core.h>

#include <string>

#include <cmath>
#include "tests/analytic/exact_case.hpp"

namespace slotq::testing::continuous {

// `rest` holds further keys, each after a comma.
inline Model model_of(const std::string& arrivals, const std::string& service, const std::string& rest = "") {
  return read_model(
      fmt::format(R"({{"time": "continuous", "arrivals": {}, "service": {}{}}})", arrivals, service, rest));
}

inline constexpr const char* correlated_map = R"({"type": "map",
  "D0": [[-5.11, 0.08, 0.07], [0.029, -0.446, 0.04], [0.06, 0.08, -0.35]],
  "D1": [[4.85, 0.09, 0.02], [0.007, 0.333, 0.037], [0, 0.05, 0.16]]})";
inline constexpr const char* modulated_poisson =
    R"({"type": "map", "D0": [[-2.5, 0.2], [0.1, -0.7]], "D1": [[2.3, 0], [0, 0.6]]})";

inline std::string measure(const std::string& names) { return fmt::format(R"(, "measure": [{}])", names); }
inline std::string servers(int c) { return fmt::format(R"(, "servers": {})", c); }
inline std::string poisson(double rate) { return fmt::format(R"({{"type": "poisson", "rate": {}}})", rate); }
inline std::string exponential(double mean) { return fmt::format(R"({{"type": "exponential", "mean": {}}})", mean); }
inline std::string fixed(double value) { return fmt::format(R"({{"type": "deterministic", "value": {}}})", value); }
inline std::string capacity(int b) { return fmt::format(R"(, "capacity": {})", b); }

inline std::string two_states(const std::string& transitions, const std::string& first, const std::string& second) {
  return fmt::format(R"({{"type": "semi_markov", "transitions": {}, "times": [{}, {}]}})", transitions, first, second);
}

inline std::string tokens(const std::string& starts, int count, double gamma, double theta) {
  return fmt::format(R"({{"type": "token_sessions", "starts": {}, "tokens": {}, "gamma": {}, "theta": {}}})", starts,
                     count, gamma, theta);
}

inline std::string sized_sessions(const std::string& starts, int count, double gamma, const std::string& requests) {
  return fmt::format(R"({{"type": "token_sessions", "starts": {}, "tokens": {}, "gamma": {}, "requests": {}}})", starts,
                     count, gamma, requests);
}

inline double metric(const analytic::Solution& solution, const std::string& name) {
  INFO(name);
  REQUIRE(solution.metrics.contains(name));
  return solution.metrics.at(name).value;
}

// Holds every value of `found` to that of `expected`. Tails are compared down to `depth`.
inline void check_same_values(const analytic::Solution& found, const analytic::Solution& expected, double tolerance,
                              double tail_tolerance, double depth = 1e-10) {
  for (const auto& entry : found.metrics)
    if (entry.second.value > 1e-250 && entry.first != "solver.residual")
      CHECK_MESSAGE(metric(expected, entry.first) == within(tolerance, entry.second.value), entry.first);
  for (const auto& entry : found.distributions) {
    INFO(entry.first);
    REQUIRE(expected.distributions.contains(entry.first));
    const std::vector<double>& tail = expected.distributions.at(entry.first).tail;
    double largest_error = 0;
    for (std::size_t i = 0; i < tail.size() && tail[i] >= depth; ++i) {
      REQUIRE(i < entry.second.tail.size());
      largest_error = std::max(largest_error, std::abs(entry.second.tail[i] / tail[i] - 1));
    }
    CHECK(largest_error <= tail_tolerance);
  }
}

// E[X^order] from a tail curve, by Simpson's rule. The tail is nearly flat before the grid starts.
inline double curve_moment(const analytic::ExactDistribution& curve, int order, double at_zero = 1) {
  const auto integrand = [&](std::size_t i) { return order * std::pow(curve.grid[i], order - 1) * curve.tail[i]; };
  double sum = std::pow(curve.grid[0], order) * (at_zero + curve.tail[0]) / 2;
  for (std::size_t i = 0; i + 2 < curve.tail.size(); i += 2)
    sum += (curve.grid[i + 2] - curve.grid[i]) / 6 * (integrand(i) + 4 * integrand(i + 1) + integrand(i + 2));
  return sum;
}

}  // namespace slotq::testing::continuous
