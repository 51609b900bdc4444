// Models at the edge of double precision and of the work limit. A value is either right or left out with a note.
#include <fmt/core.h>

#include <cmath>

#include "analytic/solve.hpp"
#include "model/read_model.hpp"
#include "tests/support/close.hpp"

namespace slotq::analytic {
namespace {

using testing::within;

Solution solved_on_line(const std::string& line, const SolveOptions& options = {}) {
  return solve(
      read_model(R"({"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.2}}, "line": )" + line + "}"),
      options);
}

Solution solved_with_poisson(double rate, const std::string& service) {
  return solve(
      read_model(fmt::format(
          R"({{"time": "continuous", "arrivals": {{"type": "poisson", "rate": {}}}, "service": {}}})", rate, service)),
      {.distributions = false});
}

}  // namespace

// Half of the packets have the delay 1, and half the geometric delay of a Geo/Geo/1 queue, whose mean is 8/3.
TEST_CASE("a line that hardly ever changes gives the mixture of its states' queues") {
  for (const double rare : {1e-12, 1e-20, 1e-40, 1e-70, 1e-150, 1e-300}) {
    INFO(rare);
    const Solution solution =
        solved_on_line(fmt::format(R"({{"access": [1, 0.5], "transitions": [[1, {0}], [{0}, 1]]}})", rare));
    CHECK(solution.metrics.at("delay.mean").value == within(1e-9, 11.0 / 6));
    CHECK(solution.metrics.at("delay.variance").value == within(1e-9, 35.0 / 12));
    CHECK(solution.metrics.at("content.p_empty").value == within(1e-9, 0.7));
    CHECK(solution.distributions.at("delay").tail.at(20) == within(1e-8, std::pow(0.625, 20) / 2));
  }
}

// The content then moves like a fluid, so its mean is inversely proportional to the transitions.
TEST_CASE("an overloaded state with two ways out gives the fluid limit or a note") {
  const auto solved = [](double rare) {
    return solved_on_line(fmt::format(
        R"({{"access": [0.05, 0.9, 0.6], "transitions": [["1-4*{0}", {0}, "3*{0}"], ["2*{0}", "1-3*{0}", {0}],
                                                         [{0}, "5*{0}", "1-6*{0}"]]}})",
        rare));
  };
  const double fluid = solved(1e-9).metrics.at("content.mean").value * 1e-9;
  CHECK(solved(1e-14).metrics.at("content.mean").value * 1e-14 == within(1e-6, fluid));
  for (const double rare : {1e-30, 1e-140}) {
    const Solution solution = solved(rare);
    CHECK_FALSE(solution.metrics.contains("content.mean"));
    CHECK_FALSE(solution.metrics.contains("content.p_empty"));
    CHECK(solution.notes.at(0).find("transitions") != std::string::npos);
  }
}

TEST_CASE("a nearly constant delay keeps the digits of its variance") {
  // M/D/1: the wait has the variance rate / 3, to first order.
  CHECK(solved_with_poisson(1e-18, "1").metrics.at("delay.variance").value == within(1e-12, 1e-18 / 3));
  // A session of fixed length is delayed only by another, so the variance of its delay is proportional to their rate.
  const auto variance = [](double rate) {
    const std::string text = fmt::format(
        R"({{"arrivals": {{"type": "sessions", "kinds": [{{"starts": {{"type": "poisson", "mean": {}}}, "length": 2}}]}}}})",
        rate);
    return solve(read_model(text)).metrics.at("session_delay.variance").value / rate;
  };
  CHECK(variance(1e-15) == within(1e-6, variance(1e-8)));
}

TEST_CASE("M/M/1 at a load of nearly 1 has the right mean delay, and a note on rounding") {
  const double load = 1 - 1e-12;
  const Solution solution = solved_with_poisson(load, R"({"type": "exponential", "rate": 1})");
  CHECK(solution.metrics.at("delay.mean").value == within(1e-6, 1 / (1 - load)));
  CHECK(solution.notes.back().find("rounding") != std::string::npos);
}

TEST_CASE("a residue next to the service's own pole is right or absent") {
  const auto solved = [](double rate) {
    return solve(read_model(fmt::format(
        R"({{"arrivals": {{"type": "iid", "count": {{"type": "poisson", "mean": {}}}}}, "line": {{"access": 0.5}}}})",
        rate)));
  };
  CHECK(solved(5e-7).metrics.at("content.residue").value == within(1e-5, -1 / 5e-7));
  CHECK_FALSE(solved(5e-15).metrics.contains("content.residue"));
}

// At these rates a packet meets only its own batch, so the delay has the same law at both.
TEST_CASE("the head of a power law ends before rounding spoils the delay's tail") {
  const auto tail = [](double rate) {
    const std::string text = fmt::format(
        R"({{"arrivals": {{"type": "iid", "count": {{"type": "mixture", "weights": ["1-{0}", {0}],
            "of": [0, {{"type": "zeta", "s": 4.5}}]}}}}, "line": {{"access": [1, 0], "transitions": [[0, 1], [1, 0]]}}}})",
        rate);
    return solve(read_model(text), {.work_limit = 5e7}).distributions.at("delay").tail;
  };
  const std::vector<double> light = tail(1e-8);
  REQUIRE(light.size() > 10);
  CHECK(light.back() == within(0.05, tail(1e-4).at(light.size() - 1)));
}

TEST_CASE("a line that would pass the work limit is declined before the work") {
  double operations = 0;
  const Solution solution = solve(read_model(R"json({
    "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.3}},
    "line": {"states": 500, "transitions": "0.15^abs(i - j)", "rows": "fill_diagonal", "access": "1 - (i - 1)/499"}})json"),
                                  {.progress = [&](double done) { operations = done; }});
  CHECK(solution.notes.at(0).find("--work-limit") != std::string::npos);
  CHECK(operations < 1e6);
}

TEST_CASE("a stop in any solver keeps the values that were found") {
  for (const char* text : {
           R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.4999}}, "service": 2,
               "policy": {"N": 30}})",
           R"({"arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.03},
               "length": {"type": "geometric", "mean": 20, "shift": 1}}]}, "line": {"access": 0.9}})",
           R"({"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.9}, "capacity": 2000,
               "service": {"type": "exponential", "rate": 1}, "transient": {"times": [1e5]}})",
       }) {
    const Model model = read_model(text);
    INFO(model.source);
    std::atomic<bool> stop = false;
    const Solution stopped = solve(model, {.stop = &stop, .progress = [&](double done) { stop = done > 5e7; }});
    CHECK(stopped.partial);
    CHECK(stopped.metrics.at("content.mean").value ==
          within(1e-12, solve(model, {.work_limit = 1e6, .distributions = false}).metrics.at("content.mean").value));
  }
}

}  // namespace slotq::analytic
