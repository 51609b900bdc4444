#pragma once

#include <algorithm>
#include <string>

#include "analytic/solve.hpp"
#include "model/read_model.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/close.hpp"

namespace slotq::testing {

inline void check_exact_points(const ReferenceCase::Points& points, const analytic::Solution& solution,
                               std::vector<double> analytic::ExactDistribution::*list, double rel_tol) {
  for (const auto& quantity : points) {
    INFO(quantity.first);
    REQUIRE(solution.distributions.contains(quantity.first));
    const std::vector<double>& listed = solution.distributions.at(quantity.first).*list;
    for (const auto& point : quantity.second) {
      INFO("at ", point.first);
      CHECK((point.first < listed.size() ? listed[point.first] : 0) == within(rel_tol, point.second));
    }
  }
}

inline void check_exact_case(const ReferenceCase& reference) {
  INFO(reference.name);
  double least = 1e-6;
  for (const auto* points : {&reference.pmf, &reference.tail})
    for (const auto& quantity : *points)
      for (const auto& point : quantity.second) least = point.second > 0 ? std::min(least, point.second) : least;
  const analytic::Solution solution = analytic::solve(read_model(reference.model), {.tail_to = least / 1000});
  for (const auto& metric : reference.metrics) {
    INFO(metric.first);
    REQUIRE(solution.metrics.contains(metric.first));
    CHECK(solution.metrics.at(metric.first).value == within(reference.rel_tol, metric.second));
  }
  for (const auto& metric : reference.simulated) {
    INFO(metric.first);
    REQUIRE(solution.metrics.contains(metric.first));
    CHECK(std::abs(solution.metrics.at(metric.first).value - metric.second.first) <= 5 * metric.second.second);
  }
  check_exact_points(reference.pmf, solution, &analytic::ExactDistribution::pmf, reference.rel_tol);
  check_exact_points(reference.tail, solution, &analytic::ExactDistribution::tail, reference.rel_tol);
}

// Holds the exact side to every reference case whose name starts with `prefix`.
inline void check_exact_cases(const std::string& prefix) {
  for (const ReferenceCase& reference : reference_cases(prefix)) check_exact_case(reference);
}

}  // namespace slotq::testing
