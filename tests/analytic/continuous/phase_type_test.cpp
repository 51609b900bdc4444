#include <cmath>

#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

constexpr const char* stiff_map = R"({"type": "map",
  "D0": [[-1.501, 0.001, 0], [0.002, -0.102, 0], [1e5, 0, -1e5]], "D1": [[0, 0, 1.5], [0, 0.1, 0], [0, 0, 0]]})";
constexpr const char* erlang_two = R"({"type": "erlang", "k": 2, "rate": 16})";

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

TEST_CASE("the session curve is complete for Dudin and Lee's largest K, at the default work limit") {
  const analytic::Solution solution = analytic::solve(model_of(tokens(correlated_map, 12, 2, 0.9), erlang_two));
  CHECK(metric(solution, "content.mean") == within(1e-3, 954));
  CHECK(solution.notes.empty());
  check_curves_against_moments(solution, 4);
  CHECK_FALSE(solution.distributions.at("session_delay").truncated);
}

TEST_CASE("a session curve that costs too much is left out with a note, and its moments stay") {
  const analytic::Solution solution =
      analytic::solve(model_of(tokens(correlated_map, 12, 2, 0.9), erlang_two), {.work_limit = 1e8});
  CHECK(metric(solution, "session_delay.variance") > metric(solution, "delay.variance"));
  CHECK(solution.distributions.contains("delay.first"));
  CHECK_FALSE(solution.distributions.contains("session_delay"));
  CHECK(solution.notes.size() == 1);
}

TEST_CASE("sessions of a phase-type size have curves that integrate to their moments") {
  for (const char* size : {"3", R"({"type": "negative_binomial", "r": 2, "mean": 3, "shift": 1})",
                           R"({"type": "ph", "beta": [0.6, 0.4], "S": [[0.2, 0.3], [0.1, 0.7]]})"}) {
    INFO(std::string(size));
    check_curves_against_moments(analytic::solve(model_of(sized_sessions(modulated_poisson, 2, 3, size), erlang_two)),
                                 4);
  }
  // Here the queue is long enough for the high levels to be taken from the sessions' work.
  check_curves_against_moments(analytic::solve(model_of(sized_sessions(poisson(4), 2, 3, "2"), exponential(0.22))), 4);
}

TEST_CASE("a geometric size is the same in every form") {
  const std::string all = measure(R"("wait", "queue", "content_by_tokens")");
  const analytic::Solution plain = analytic::solve(model_of(tokens(modulated_poisson, 2, 2, 0.6), erlang_two, all));
  for (const char* size :
       {R"({"type": "geometric", "mean": 2.5, "shift": 1})",
        R"({"type": "ph", "beta": [0.3, 0.7], "S": [[0.1, 0.5], [0.4, 0.2]]})",
        R"({"type": "mixture", "weights": [0.4, 0.6], "of": [1, {"type": "geometric", "mean": 3.5, "shift": 2}]})"}) {
    INFO(std::string(size));
    const analytic::Solution sized =
        analytic::solve(model_of(sized_sessions(modulated_poisson, 2, 2, size), erlang_two, all));
    CHECK(sized.distributions.size() == plain.distributions.size());
    check_same_values(sized, plain, 1e-10, 1e-6);
  }
}

TEST_CASE("with Poisson starts the gate is Erlang's loss system for any size of session") {
  const Model model = model_of(sized_sessions(poisson(1), 2, 2, R"({"type": "zeta", "s": 4})"), erlang_two);
  const double offered = model.continuous()->gate->requests->mean() / 2;
  const analytic::Solution solution = analytic::solve(model);
  CHECK(metric(solution, "session_loss") == within(1e-13, offered * offered / (2 + 2 * offered + offered * offered)));
  CHECK_FALSE(solution.metrics.contains("delay.mean"));
}

TEST_CASE("the contents by tokens add up to the content") {
  for (const std::string& rest : {std::string(), capacity(9), servers(2)}) {
    const analytic::Solution solution = analytic::solve(
        model_of(tokens(correlated_map, 3, 2, 0.8), exponential(0.2), rest + measure(R"("content_by_tokens")")));
    const std::vector<double>& in_use = solution.distributions.at("tokens_in_use").pmf;
    for (std::size_t n = 0; n < 9; ++n) {
      double sum = 0;
      for (int k = 0; k <= 3; ++k) sum += in_use[k] * solution.distributions.at(content_with_tokens(k)).pmf[n];
      CHECK(sum == within(1e-11, solution.distributions.at("content").pmf[n]));
    }
    CHECK(metric(solution, "content.tokens3.mean") > metric(solution, "content.tokens0.mean"));
  }
}

TEST_CASE("M/M/c has Erlang's delay formula and an exponential wait, with a huge capacity too") {
  for (const int c : {2, 7, 300}) {
    const double rate = 0.9 * c;
    double blocking = 1;
    for (int k = 1; k <= c; ++k) blocking = rate * blocking / (k + rate * blocking);
    const double waits = blocking / (1 - 0.9 * (1 - blocking));
    const std::string rest = servers(c) + measure(R"("wait", "queue")");
    const analytic::Solution open = analytic::solve(model_of(poisson(rate), exponential(1), rest));
    CHECK(metric(open, "wait.p_zero") == within(1e-11, 1 - waits));
    CHECK(metric(open, "queue.mean") == within(1e-11, 9 * waits));
    CHECK(metric(open, "delay.variance") == within(1e-11, 1 + waits * (2 - waits) / std::pow(c - rate, 2)));
    const analytic::ExactDistribution& curve = open.distributions.at("wait");
    for (std::size_t i = 0; i < curve.tail.size(); ++i)
      CHECK(curve.tail[i] == within(1e-9, waits * std::exp((rate - c) * curve.grid[i])));
    analytic::Solution closed = analytic::solve(model_of(poisson(rate), exponential(1), rest + capacity(c + 600)));
    closed.metrics.erase("loss");
    check_same_values(closed, open, 1e-10, 1e-6);
  }
}

TEST_CASE("servers that are never all busy empty like independent ones") {
  const analytic::Solution solution = analytic::solve(
      model_of(poisson(2), exponential(1), servers(60) + R"(, "transient": {"times": [0.7], "content": 5})"));
  CHECK(metric(solution, "content@0.7.mean") == within(1e-11, 2 + 3 * std::exp(-0.7)));
}

TEST_CASE("what has no exact content still gets the gate's figures and a note") {
  const std::string swapping = R"({"type": "map", "D0": [[-1, 0], [0, -2]], "D1": [[0, 1], [2, 0]]})";
  for (const Model& model : {model_of(sized_sessions(poisson(1), 5, 2, "1000"), fixed(0.05)),
                             model_of(swapping, two_states("[[0, 1], [1, 0]]", fixed(0.1), fixed(0.5))),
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
