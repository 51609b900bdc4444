#include <cmath>

#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

constexpr const char* correlated_map = R"({"type": "map",
  "D0": [[-5.11, 0.08, 0.07], [0.029, -0.446, 0.04], [0.06, 0.08, -0.35]],
  "D1": [[4.85, 0.09, 0.02], [0.007, 0.333, 0.037], [0, 0.05, 0.16]]})";
constexpr const char* stiff_map = R"({"type": "map",
  "D0": [[-1.501, 0.001, 0], [0.002, -0.102, 0], [1e5, 0, -1e5]], "D1": [[0, 0, 1.5], [0, 0.1, 0], [0, 0, 0]]})";
constexpr const char* erlang_two = R"({"type": "erlang", "k": 2, "rate": 16})";

// E[X^order] from a tail curve, by Simpson's rule. The tail is nearly flat before the grid starts.
double curve_moment(const analytic::ExactDistribution& curve, int order) {
  const auto integrand = [&](std::size_t i) { return order * std::pow(curve.grid[i], order - 1) * curve.tail[i]; };
  double sum = std::pow(curve.grid[0], order) * (1 + curve.tail[0]) / 2;
  for (std::size_t i = 0; i + 2 < curve.tail.size(); i += 2)
    sum += (curve.grid[i + 2] - curve.grid[i]) / 6 * (integrand(i) + 4 * integrand(i + 1) + integrand(i + 2));
  return sum;
}

void check_curves_against_moments(const analytic::Solution& solution, std::size_t expected_curves) {
  std::size_t curves = 0;
  for (const auto& entry : solution.distributions) {
    if (entry.second.grid.empty()) continue;
    INFO(entry.first);
    ++curves;
    const double mean = metric(solution, entry.first + ".mean");
    CHECK(curve_moment(entry.second, 1) == within(1e-6, mean));
    CHECK(curve_moment(entry.second, 2) == within(1e-6, metric(solution, entry.first + ".variance") + mean * mean));
  }
  CHECK(curves == expected_curves);
}

}  // namespace

TEST_CASE("the token reference cases hold") { check_exact_cases("tokens-"); }

TEST_CASE("M/M/1 has its closed forms, in any unit of time and up to load 0.9999") {
  for (const double unit : {1e-9, 1.0, 1e7}) {
    for (const double load : {1e-6, 0.5, 0.99, 0.9999}) {
      INFO(unit, " ", load);
      const analytic::Solution solution = analytic::solve(model_of(poisson(load / unit), exponential(unit)));
      const double delay = unit / (1 - load);
      CHECK(metric(solution, "content.variance") == within(1e-10, load / std::pow(1 - load, 2)));
      CHECK(metric(solution, "content.pole") == within(1e-12, 1 / load));
      CHECK(metric(solution, "delay.mean") == within(1e-10, delay));
      CHECK(metric(solution, "delay.variance") == within(1e-10, delay * delay));
      const analytic::ExactDistribution& curve = solution.distributions.at("delay");
      CHECK_FALSE(curve.truncated);
      for (std::size_t i = 0; i < curve.tail.size(); ++i)
        CHECK(curve.tail[i] == within(1e-9, std::exp(-curve.grid[i] / delay)));
    }
  }
}

TEST_CASE("M/M/1/b has its closed forms, from b = 1 to a heavy overload") {
  for (const int b : {1, 2, 300}) {
    for (const double load : {0.5, 0.99, 1.5, 1000.0}) {
      INFO(b, " ", load);
      const analytic::Solution solution = analytic::solve(model_of(poisson(load), exponential(1), capacity(b)));
      CHECK(metric(solution, "loss") == within(1e-11, (1 - 1 / load) / (1 - std::pow(load, -b - 1))));
      CHECK(metric(solution, "delay.mean") ==
            within(1e-11, metric(solution, "content.mean") / metric(solution, "throughput")));
    }
  }
}

TEST_CASE("the MAP's descriptors are those of Dudin and Lee's table") {
  const analytic::Solution solution = analytic::solve(model_of(correlated_map, erlang_two));
  CHECK(metric(solution, "arrivals.rate") == within(1e-5, 0.99485));
  CHECK(metric(solution, "arrivals.scv") == within(2e-4, 3.999));
  CHECK(metric(solution, "arrivals.lag1_correlation") == within(2e-4, 0.2999));
}

// Curves and moments come by different routes: for sessions, uniformization against the summed ages.
TEST_CASE("tail curves integrate to the means and variances") {
  const std::string alternating = two_states("[[0, 1], [1, 0]]", exponential(0.3), erlang_two);
  check_curves_against_moments(analytic::solve(model_of(tokens(poisson(1), 3, 2, 0.7), erlang_two)), 4);
  check_curves_against_moments(analytic::solve(model_of(tokens(correlated_map, 2, 1.5, 0.6), alternating)), 4);
  check_curves_against_moments(analytic::solve(model_of(tokens(poisson(2), 2, 3, 0), erlang_two)), 3);
  check_curves_against_moments(analytic::solve(model_of(tokens(correlated_map, 9, 4, 0.9), alternating, capacity(20))),
                               3);
}

// The two share no numerics: one reduces infinitely many levels and treats the work as a fluid, the other sums
// over each level.
TEST_CASE("no capacity and a huge one agree for a stiff MAP, K = 30 and load 0.99") {
  const double saturated = 1 / model_of(tokens(poisson(1), 4, 2, 0.8), exponential(1), capacity(1)).load;
  const std::vector<std::pair<std::string, std::string>> queues{
      {stiff_map, exponential(0.6)},
      {tokens(stiff_map, 3, 2, 0.8), R"({"type": "erlang", "k": 2, "mean": 0.2})"},
      {tokens(poisson(4), 30, 2, 0.9), exponential(0.02)},
      {tokens(poisson(1), 4, 2, 0.8), exponential(0.99 * saturated)}};
  for (const auto& queue : queues) {
    INFO(queue.first);
    const analytic::Solution open = analytic::solve(model_of(queue.first, queue.second), {.distributions = false});
    const analytic::Solution closed =
        analytic::solve(model_of(queue.first, queue.second, capacity(20000)), {.distributions = false});
    CHECK(open.notes.empty());
    CHECK(metric(open, "solver.residual") < 1e-14);
    for (const auto& entry : closed.metrics)
      if (entry.first != "loss") CHECK(metric(open, entry.first) == within(1e-10, entry.second.value));
  }
}

TEST_CASE("a session curve that costs too much is left out with a note, and its moments stay") {
  const analytic::Solution solution = analytic::solve(model_of(tokens(correlated_map, 12, 2, 0.9), erlang_two));
  CHECK(metric(solution, "content.mean") == within(1e-3, 954));
  CHECK(metric(solution, "session_delay.variance") > metric(solution, "delay.variance"));
  CHECK(solution.distributions.contains("delay.first"));
  CHECK_FALSE(solution.distributions.contains("session_delay"));
  CHECK(solution.notes.size() == 1);
}

TEST_CASE("what has no exact content still gets the gate's figures and a note") {
  const std::string swapping = R"({"type": "map", "D0": [[-1, 0], [0, -2]], "D1": [[0, 1], [2, 0]]})";
  for (const Model& model : {model_of(tokens(poisson(1), 5, 2, 0.9), fixed(0.1)),
                             model_of(tokens(poisson(1), 5000, 2, 0.9), exponential(0.01)),
                             model_of(swapping, two_states("[[0, 1], [1, 0]]", exponential(0.1), exponential(0.5)))}) {
    const analytic::Solution solution = analytic::solve(model);
    CHECK(metric(solution, "content.p_empty") == 1 - model.load);
    CHECK(solution.metrics.contains("session_loss") == model.continuous()->gate.has_value());
    CHECK_FALSE(solution.metrics.contains("delay.mean"));
    CHECK(solution.notes.size() == 1);
  }
}

}  // namespace slotq::testing::continuous
