#pragma once

#include <fmt/core.h>

#include <string>

#include "tests/analytic/exact_case.hpp"

namespace slotq::testing::continuous {

// `rest` holds further keys, each after a comma.
inline Model model_of(const std::string& arrivals, const std::string& service, const std::string& rest = "") {
  return read_model(
      fmt::format(R"({{"time": "continuous", "arrivals": {}, "service": {}{}}})", arrivals, service, rest));
}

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

inline double metric(const analytic::Solution& solution, const std::string& name) {
  INFO(name);
  REQUIRE(solution.metrics.contains(name));
  return solution.metrics.at(name).value;
}

}  // namespace slotq::testing::continuous
