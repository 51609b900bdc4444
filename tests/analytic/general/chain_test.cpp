// The general solver against itself, where two of its chains describe one queue, and at its limits.
#include "tests/analytic/general/agreement.hpp"

namespace slotq::testing::general {
namespace {

using namespace iid;

std::string bursty(int copies, const std::string& service) {
  return fmt::format(R"("arrivals": {}, "service": {})", on_off(bernoulli(1.2 / copies), copies), service);
}

// The work that a solution reports, which is a measure of its time that does not depend on the machine.
double work_of(const std::string& parts, SolveOptions options, Solution& solution) {
  double work = 0;
  options.progress = [&](double operations) { work = operations; };
  solution = analytic::solve(model_of(parts), options);
  return work;
}

}  // namespace

TEST_CASE("the lineups of a buffer that is hardly ever full give the backlogs of one without a capacity") {
  const std::string classes = fmt::format(R"("arrivals": {{"type": "classes", "classes": [
      {{"name": "a", "arrivals": {}}}, {{"name": "b", "arrivals": {{"type": "iid", "count": {}}}}}]}}, "measure": ["wait"])",
                                          on_off(bernoulli(0.25), 1), bernoulli(0.08));
  const std::vector<std::pair<std::string, int>> queues{
      {R"(, "service": 2)" + priority() + two_state_line, 32},
      {R"(, "service": 2)" + reservations(2) + policy(3, 4), 18},
      {R"(, "service": 3, "servers": 2, "policy": {"vacation": 3})" + reservations(1), 16},
      {R"(, "service": {"a": 2, "b": 1}, "policy": {"N": 2, "setup": 1})" + priority(), 16}};
  for (const auto& queue : queues) {
    const std::string& rest = queue.first;
    INFO(rest);
    const Solution bounded = by_chain(classes + rest + capacity(queue.second));
    CHECK(value_in(bounded, "loss") > 1e-24);  // or else the capacity would be cut off
    check_same_laws(bounded, by_chain(classes + rest), {"delay.a", "delay.b", "wait.a"}, 1e-3, 1e-8);
  }
}

TEST_CASE("copies of a source are the same as classes that are alike") {
  const std::string one = on_off(bernoulli(0.5), 1);
  const std::string rest = R"(, "service": 2, "capacity": 9, "measure": ["content.a"])";
  const Solution apart = by_chain(fmt::format(R"("arrivals": {{"type": "classes", "classes": [
      {{"name": "a", "arrivals": {0}}}, {{"name": "b", "arrivals": {0}}}, {{"name": "c", "arrivals": {0}}}]}})",
                                              one) +
                                  rest);
  const Solution lumped = by_chain(R"("service": 2, "capacity": 9, "arrivals": )" + on_off(bernoulli(0.5), 3));
  check_same_laws(apart, lumped, {"content", "delay"}, 1e-12);
  CHECK(value_in(apart, "loss.b") == within(1e-10, value_in(lumped, "loss")));
  CHECK(3 * value_in(apart, "content.a.mean") == within(1e-10, value_in(lumped, "content.mean")));
}

TEST_CASE("many copies without memory are a binomial law, although most of their states are cut off") {
  const std::string rest = R"(, "service": 2, "capacity": 40)";
  const Solution copies = by_chain(
      R"("arrivals": {"type": "markov", "transitions": [[0.9995, 0.0005], [0.9995, 0.0005]], "counts": [0, 1], "copies": 600})" +
      rest);
  const Solved binomial(R"("arrivals": {"type": "iid", "count": {"type": "binomial", "n": 600, "p": 0.0005}})" + rest);
  check_same_laws(copies, binomial.solution, {"content", "delay"}, 1e-12);
  CHECK(value_in(copies, "loss") == within(1e-9, binomial["loss"]));
}

TEST_CASE("two Poisson classes are the same as marked ones") {
  for (const char* rest : {R"(, "service": 2, "capacity": 7)", R"(, "service": {"high": 2, "low": 1}, "capacity": 4)",
                           R"(, "service": {"high": 2, "low": 1}, "policy": {"T": 2})"}) {
    INFO(rest);
    const std::string measured = std::string(rest) + R"(, "measure": ["content.high", "wait"])";
    const Solution independent = by_chain(high_and_low(poisson(0.06), poisson(0.09)) + measured, {.tail_to = 1e-8});
    const Solution marks = by_chain(
        fmt::format(R"("arrivals": {{"type": "two_class", "total": {}, "high_share": 0.4}})", poisson(0.15)) + measured,
        {.tail_to = 1e-8});
    check_same_laws(independent, marks, {"content", "delay", "delay.high", "wait.low"}, 1e-8);
    CHECK(value_in(independent, "content.high.mean") == within(1e-9, value_in(marks, "content.high.mean")));
    if (marks.distributions.contains("content.high")) check_same_laws(independent, marks, {"content.high"}, 1e-8);
  }
}

TEST_CASE("a finer cut changes no listed value") {
  const std::string parts = fmt::format(
      R"("arrivals": {{"type": "renewal", "gap": {}, "batch": {}}}, "service": {}, "policy": {{"vacation": {}}})",
      geometric(6, 3), geometric(1.5, 1), poisson(2, 1), poisson(3, 1));
  const Solution usual = by_chain(parts);
  CHECK(usual.metrics.at("delay.mean").method.find("cut by") != std::string::npos);
  check_same_laws(usual, by_chain(parts, {.tail_to = 1e-22}), {"content", "delay"}, 1e-12);
}

TEST_CASE("a pole is the ratio of successive probabilities far out") {
  const std::string renewal = R"("arrivals": {"type": "renewal", "gap": {"type": "uniform", "min": 1, "max": 4}})";
  const std::string dbmap =
      R"("arrivals": {"type": "dbmap", "D": [[[0.5, 0.1], [0.1, 0.2]], [[0, 0.2], [0.3, 0]], [[0.1, 0.1], [0, 0.4]]]})";
  for (const std::string& parts :
       {bursty(3, "3") + R"(, "policy": {"vacation": 3})", renewal + R"(, "servers": 2, "service": )" + geometric(4, 1),
        dbmap + R"(, "batch": {"min": 2, "max": 3}, "service": 2)" + two_state_line,
        dbmap + R"(, "line": {"work": {"type": "poisson", "mean": 2}}, "service": )" + mixed_service}) {
    INFO(parts);
    const Solution solution = by_chain(parts, {.tail_to = 1e-30});
    for (const std::string name : {"content", "delay"}) {
      const std::vector<double>& pmf = solution.distributions.at(name).pmf;
      CHECK(value_in(solution, name + ".pole") == within(1e-6, pmf[pmf.size() - 2] / pmf.back()));
    }
  }
}

TEST_CASE("no pole is given where the queue is bounded or a long vacation is the likelier cause") {
  const auto has_pole = [](const std::string& parts) { return by_chain(parts).metrics.contains("content.pole"); };
  CHECK_FALSE(has_pole(R"("servers": 2, "arrivals": )" + on_off("2", 1)));
  CHECK_FALSE(has_pole(bursty(2, "1") + R"(, "policy": {"vacation": )" + geometric(20, 1) + "}"));
  CHECK(has_pole(bursty(2, "3") + R"(, "policy": {"vacation": )" + geometric(2, 1) + "}"));
}

TEST_CASE("a queue that never empties has a steady state, unless its start decides it") {
  const Solution full = by_chain(R"("arrivals": {"type": "iid", "count": 3}, "servers": 2, "capacity": 10)");
  CHECK(value_in(full, "loss") == within(1e-14, 1.0 / 3));
  CHECK(value_in(full, "delay.mean") == within(1e-14, 5));
  CHECK(value_in(full, "delay.variance") == 0);

  // The servers keep whatever offset they had when the queue last emptied.
  const Solved locked(
      R"("arrivals": {"type": "iid", "count": {"type": "uniform", "min": 1, "max": 2}}, "service": 2, "servers": 2, "capacity": 6)");
  CHECK_FALSE(locked.has("delay.mean"));
  CHECK(locked.notes("depends on how it starts"));
}

TEST_CASE("a source that hardly ever changes gives the mixture of its states' queues, or nothing") {
  const auto slow = [](double rare, double high_rate) {
    return fmt::format(
        R"("service": 2, "arrivals": {{"type": "markov", "transitions": [[1, {0}], [{0}, 1]], "counts": [{1}, {2}]}})",
        rare, poisson(0.1), poisson(high_rate));
  };
  const auto loss_at = [](double rate) { return Solved(one_class(poisson(rate), "2") + capacity(20))["loss"]; };
  for (const double rare : {1e-16, 1e-40}) {
    INFO(rare);
    CHECK(value_in(by_chain(slow(rare, 0.8) + capacity(20)), "loss") ==
          within(1e-9, (0.1 * loss_at(0.1) + 0.8 * loss_at(0.8)) / 0.9));
    // Without a capacity, the overloaded state builds a queue of the order of 1 / rare.
    CHECK(by_chain(slow(rare, 0.8)).metrics.empty());
  }
}

TEST_CASE("a rare value that carries the variance is not cut off") {
  const Solution solution = by_chain(bursty(2, R"({"type": "mixture", "weights": [1, 1e-26], "of": [1, 1000000000]})"));
  CHECK(solution.metrics.empty());
  CHECK(solution.notes.at(0).find("too long a tail") != std::string::npos);
}

TEST_CASE("a chain that is too large is declined at once, with its size and the flag") {
  for (const std::string& parts :
       {bursty(200000, "2"), bursty(3, poisson(20, 1)) + R"(, "servers": 8)", bursty(3, "2") + policy(3000, 100000)}) {
    INFO(parts);
    Solution solution;
    CHECK(work_of(parts, {}, solution) < 1e8);
    CHECK_FALSE(solution.metrics.contains("content.mean"));
    for (const char* words : {"states", "--work-limit"}) CHECK(solution.notes.at(0).find(words) != std::string::npos);
  }
}

TEST_CASE("the means alone cost less than the lists") {
  const std::string parts = bursty(10, "4") + capacity(400);
  Solution whole;
  Solution means;
  CHECK(work_of(parts, {.distributions = false}, means) < 0.75 * work_of(parts, {}, whole));
  CHECK(means.distributions.empty());
  CHECK(value_in(means, "delay.mean") == within(1e-10, value_in(whole, "delay.mean")));
  CHECK(value_in(by_chain(parts, {.distributions = false, .costly_variances = true}), "delay.variance") ==
        within(1e-10, value_in(whole, "delay.variance")));
}

TEST_CASE("the work grows no faster than the capacity") {
  Solution solution;
  const double work = work_of(bursty(20, "4") + capacity(500), {.distributions = false}, solution);
  CHECK(work_of(bursty(20, "4") + capacity(2000), {.distributions = false}, solution) < 4.4 * work);
  CHECK(solution.metrics.contains("loss"));
}

TEST_CASE("a low work limit shortens a list and keeps its values") {
  const Solution whole = by_chain(bursty(3, "4"));
  const Solution cut = by_chain(bursty(3, "4"), {.work_limit = 2e7});
  const analytic::ExactDistribution& head = cut.distributions.at("delay");
  CHECK(head.truncated);
  CHECK(head.tail.back() == whole.distributions.at("delay").tail.at(head.tail.size() - 1));
  CHECK(value_in(cut, "delay.variance") == value_in(whole, "delay.variance"));
}

TEST_CASE("a stop ends the general solver, and keeps the values that were finished") {
  std::atomic<bool> stop = false;
  const std::string parts = bursty(10, "4") + capacity(400);
  Solution whole;
  const double work = work_of(parts, {}, whole);
  const Solved stopped(parts, {.stop = &stop, .progress = [&](double done) { stop = done > 0.9 * work; }});
  CHECK(stopped.solution.partial);
  CHECK_FALSE(stopped.solution.distributions.contains("delay"));
  CHECK(stopped["loss"] == value_in(whole, "loss"));
}

}  // namespace slotq::testing::general
