// The general solver against the other solvers, which share no method with it, far out in the tails.
#include "tests/analytic/general/agreement.hpp"

namespace slotq::testing::general {
namespace {

using namespace iid;

constexpr double far_tail = 1e-20;

void check_against_closed_forms(const std::string& parts, const std::vector<std::string>& quantities) {
  INFO(parts);
  const Solution closed = analytic::solve(model_of(parts), {.tail_to = far_tail});
  const Solution chain = by_chain(parts, {.tail_to = far_tail});
  for (const std::string& name : quantities)
    CHECK_FALSE(closed.distributions.at(name).method.starts_with("matrix-analytic"));
  check_same_laws(chain, closed, quantities, far_tail);
  for (const auto& [name, found] : chain.metrics) {
    const std::string& metric = name;  // clang cannot capture a structured binding
    INFO(metric);
    if (closed.metrics.contains(name)) CHECK(found.value == within(1e-9, closed.metrics.at(name).value));
  }
}

const std::vector<std::string> overall{"content", "delay"};
const std::vector<std::string> with_classes{"content", "delay", "delay.high", "delay.low"};
const std::string own_services = R"(, "service": {"high": 2, "low": {"type": "geometric", "mean": 1.5, "shift": 1}})";
const std::string two_streams = high_and_low(bernoulli(0.15), poisson(0.2));

}  // namespace

TEST_CASE("the chain gives the closed forms for one class") {
  for (const std::string& parts : {one_class(poisson(0.4), mixed_service), one_class(geometric(0.3), poisson(2.5, 1)),
                                   one_class(poisson(0.97), "1"), one_class(poisson(1e-6), "3"),
                                   one_class(geometric(0.1), geometric(4, 2)) + R"(, "line": {"access": 0.6})"})
    check_against_closed_forms(parts, overall);
}

TEST_CASE("the chain keeps its digits near saturation") {
  const std::string parts = one_class(poisson(0.999 * 0.7875 / 1.7), mixed_service) + two_state_line;
  const SolveOptions moments{.distributions = false, .costly_variances = true};
  const Solution chain = by_chain(parts, moments);
  const Solved closed(parts, moments);
  for (const char* name : {"content.p_empty", "delay.mean", "delay.pole"})
    CHECK(value_in(chain, name) == within(1e-9, closed[name]));
}

TEST_CASE("the chain gives the closed forms on lattices and periodic lines") {
  const std::string pairs = R"({"type": "pmf", "p": [0.85, 0, 0.15]})";
  check_against_closed_forms(one_class(pairs, "2"), overall);
  check_against_closed_forms(
      one_class(pairs, "1") + R"(, "line": {"access": [1, 1, 0], "transitions": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]})",
      overall);
}

TEST_CASE("the chain gives the closed forms under a policy") {
  for (const char* thresholds : {R"({"N": 5, "T": 9})", R"({"N": 4})", R"({"T": 12})"})
    check_against_closed_forms(one_class(poisson(0.35), mixed_service) + R"(, "policy": )" + thresholds,
                               {"content", "delay", "delay.empty", "delay.accumulating", "delay.serving"});
}

TEST_CASE("the chain gives a loss with all its digits, however small") {
  for (const auto& [rate, most] : {std::pair(0.35, 62), std::pair(0.2, 150), std::pair(1.5, 1000)}) {
    const std::string parts = one_class(poisson(rate), mixed_service) + capacity(most);
    check_against_closed_forms(parts, overall);
    const double loss = value_in(by_chain(parts), "loss");
    CHECK(loss == within(1e-9, Solved(parts)["loss"]));
    CHECK((rate > 1 || loss < far_tail));
  }
}

TEST_CASE("the chain gives the closed forms for two classes") {
  for (const std::string& discipline : {std::string(), priority(), reservations(1), reservations(3)}) {
    check_against_closed_forms(marked(poisson(0.35), 0.3, mixed_service) + discipline, with_classes);
    check_against_closed_forms(two_streams + own_services + discipline, {"delay", "delay.high", "delay.low"});
  }
  check_against_closed_forms(high_and_low(bernoulli(0.08), bernoulli(0.1)) + own_services, overall);
}

TEST_CASE("the chain gives the closed forms for sessions on a Markov line") {
  for (const std::string& length : {geometric(2, 1), std::string("2")})
    check_against_closed_forms(
        fmt::format(R"("arrivals": {{"type": "sessions", "kinds": [{{"starts": {}, "length": {}}}]}})", poisson(0.2),
                    length) +
            two_state_line,
        overall);
}

TEST_CASE("the chain and the generating functions agree on three priority classes") {
  const std::string classes = fmt::format(R"("arrivals": {{"type": "classes", "classes": [
      {{"name": "a", "arrivals": {{"type": "iid", "count": {}}}, "service": 2}},
      {{"name": "b", "arrivals": {{"type": "iid", "count": {}}}, "service": {}}},
      {{"name": "c", "arrivals": {{"type": "iid", "count": {}}}}}]}}, "line": {{"access": 0.9}}, "measure": ["wait"])",
                                          bernoulli(0.08), bernoulli(0.07), mixed_service, poisson(0.15));
  for (const std::string& discipline :
       {priority(), std::string(R"(, "discipline": {"type": "priority", "preemptive": "resume"})")})
    check_against_closed_forms(classes + discipline,
                               {"delay", "delay.a", "delay.b", "delay.c", "wait", "wait.b", "wait.c"});
}

TEST_CASE("the chain and the decomposition agree on the mean for sessions under a policy") {
  const std::string sessions = fmt::format(R"("arrivals": {{"type": "sessions", "kinds": [
      {{"starts": {}, "length": {{"type": "uniform", "min": 1, "max": 3}}, "rate": {{"type": "uniform", "min": 1, "max": 2}}}},
      {{"starts": {{"type": "binomial", "n": 2, "p": 0.02}}, "length": 2}}]}}, "service": {}, "line": {{"access": 0.9}})",
                                           bernoulli(0.05), mixed_service);
  for (const char* thresholds :
       {R"({"N": 5, "T": 9})", R"({"N": 6, "T": 2})", R"({"N": 4})", R"({"T": 6})", R"({"N": 1})"}) {
    INFO(thresholds);
    const std::string parts = sessions + R"(, "policy": )" + thresholds;
    const analytic::ExactValue mean = Solved(parts, {.distributions = false}).solution.metrics.at("content.mean");
    CHECK(mean.method.starts_with("decomposition"));
    CHECK(mean.value == within(1e-10, value_in(by_chain(parts, {.distributions = false}), "content.mean")));
  }
}

TEST_CASE("two named classes get what high and low get, whatever their names") {
  const std::string rest = R"(, "service": 2)" + reservations(2) + policy(3, 4);
  const Solved usual(two_streams + rest);
  const Solved named(fmt::format(R"("arrivals": {{"type": "classes", "classes": [
      {{"name": "low", "arrivals": {{"type": "iid", "count": {}}}}}, {{"name": "bulk", "arrivals": {{"type": "iid", "count": {}}}}}]}})",
                                 bernoulli(0.15), poisson(0.2)) +
                     rest);
  CHECK(named.solution.metrics.size() == usual.solution.metrics.size());
  CHECK(named["cycle.variance"] == usual["cycle.variance"]);
  CHECK(named["delay.low.mean"] == within(1e-12, usual["delay.high.mean"]));
  CHECK(named["delay.bulk.mean"] == within(1e-12, usual["delay.low.mean"]));

  const Solved one(fmt::format(
      R"("arrivals": {{"type": "classes", "classes": [{{"name": "high", "arrivals": {{"type": "iid", "count": {}}}}}]}})",
      poisson(0.5)));
  CHECK(one["delay.high.residue"] == Solved(one_class(poisson(0.5), "1"))["delay.residue"]);
  CHECK_FALSE(one.has("delay.low.mean"));
}

}  // namespace slotq::testing::general
