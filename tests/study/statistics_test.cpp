// The error bars and the verdict, held to what they promise.
#include <doctest/doctest.h>

#include <cmath>

#include "analytic/solve.hpp"
#include "app/study/run.hpp"
#include "model/read_model.hpp"
#include "tests/support/cases.hpp"

namespace slotq::study {
namespace {

Model poisson_queue(const std::string& load) {
  return read_model(testing::read_text_file(SLOTQ_SOURCE_DIR "/configs/gi-gi-1.json"), {{"rho", load}});
}

bool covers(const sim::Estimate& estimate, double truth) { return estimate.low <= truth && truth <= estimate.high; }

TEST_CASE("95% intervals cover the truth in 92 to 98% of runs, and false alarms are rare") {
  constexpr int seeds = 600;
  for (const auto& [load, slots] : {std::pair("0.45", 1e6), std::pair("0.96", 1e7)}) {
    const Model model = poisson_queue(load);
    const analytic::Solution exact = analytic::solve(model);
    const std::size_t level = model.load < 0.5 ? 4 : 40;
    std::map<std::string, double> covered;
    int alarms = 0;
    int verdicts = 0;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      const sim::Estimates found = sim::simulate(model, {.seed = seed, .budget = {.length = slots}}).estimates;
      for (const char* name : {"delay.mean", "delay.variance", "content.mean", "content.p_empty", "throughput"})
        covered[name] += covers(found.metrics.at(name), exact.metrics.at(name).value) ? 1 : 0;
      covered["tail"] +=
          covers(found.distributions.at("delay").tail_point(level), exact.distributions.at("delay").tail[level]) ? 1
                                                                                                                 : 0;
      const Verdict verdict = compare(exact, found).verdict;
      alarms += verdict == Verdict::disagree ? 1 : 0;
      verdicts += verdict == Verdict::agree ? 1 : 0;
    }
    for (const auto& entry : covered) {
      const double share = entry.second / seeds;
      MESSAGE(entry.first, " at load ", model.load, ": ", share);
      CHECK((share >= 0.92 && share <= 0.98));
    }
    CHECK(alarms <= 2);
    CHECK(verdicts >= 0.95 * seeds);
  }
}

TEST_CASE("a run to a precision keeps the coverage") {
  constexpr int seeds = 300;
  const Model model = poisson_queue("0.8");
  const double truth = analytic::solve(model).metrics.at("delay.mean").value;
  int covered = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const sim::Simulation run = sim::simulate(model, {.seed = seed, .budget = {.precision = sim::Precision{0.01}}});
    const sim::Estimate& delay = run.estimates.metrics.at("delay.mean");
    REQUIRE(delay.high - delay.value <= 0.01 * delay.value);
    covered += covers(delay, truth) ? 1 : 0;
  }
  MESSAGE("covered ", covered, " of ", seeds);
  CHECK(covered >= 0.92 * seeds);
}

TEST_CASE("at the default budget an error of 1% is caught, in a mean or in the shape of a tail") {
  const Model model = poisson_queue("0.9");
  const analytic::Solution exact = analytic::solve(model);
  const sim::Estimates found = sim::simulate(model).estimates;
  CHECK(compare(exact, found).verdict == Verdict::agree);
  for (const double factor : {0.99, 1.01}) {
    analytic::Solution wrong = exact;
    wrong.metrics.at("delay.mean").value *= factor;
    CHECK(compare(wrong, found).metrics.at("delay.mean").verdict == Verdict::disagree);
    wrong = exact;
    wrong.distributions.at("delay").tail[5] *= factor;
    CHECK(compare(wrong, found).verdict == Verdict::disagree);
  }
}

TEST_CASE("a run that is too short is inconclusive, and says what to do") {
  const Result result = run(poisson_queue("0.99"), {.simulate = {.budget = {.length = 1e5}}});
  CHECK(result.comparison.value().verdict == Verdict::inconclusive);
  CHECK(result.simulated.value().estimates.metrics.at("delay.mean").warning.find("--slots") != std::string::npos);
}

TEST_CASE("an estimator of infinite variance is inconclusive, also where the moment is finite") {
  const Model model = read_model(
      R"({"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.3}}, "service": {"type": "zeta", "s": 4.5}})");
  const Result result = run(model, {.solve = {.distributions = false}, .simulate = {.budget = {.length = 1e7}}});
  CHECK(std::isfinite(result.exact.value().metrics.at("delay.mean").value));
  CHECK(result.comparison.value().metrics.at("delay.mean").verdict == Verdict::inconclusive);
  CHECK(result.simulated.value().estimates.metrics.at("delay.mean").warning.find("infinite variance") !=
        std::string::npos);
}

TEST_CASE("an event that was never seen gives a bound, which excludes only what it can") {
  const Model model =
      read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.5}}, "capacity": 30})");
  const sim::Estimate loss = sim::simulate(model, {.budget = {.length = 1e6}}).estimates.metrics.at("loss");
  CHECK(loss.value == 0);
  CHECK(loss.high > 3 / 5e5);
  CHECK(judge(loss, 1e-17, 1e-3).verdict == Verdict::inconclusive);
  CHECK(judge(loss, 1e-2, 1e-3).verdict == Verdict::disagree);
}

TEST_CASE("the tuned engine agrees with the readable one where they draw differently") {
  for (const char* name : {"trains-table2-j3", "sessions-fig8-4", "fifo-two-class-correlated",
                           "beyond-reservation-count2-line", "beyond-sessions-markov-delay"}) {
    const Model model = read_model(testing::reference_case(name).model);
    const sim::Simulation tuned = sim::simulate(model, {.seed = 1, .budget = {.length = 1e8}});
    const sim::Simulation readable =
        sim::simulate(model, {.seed = 2, .budget = {.length = 1e7}, .engine = {.reference = true}});
    REQUIRE(tuned.engine != readable.engine);
    for (const auto& entry : readable.estimates.metrics) {
      const sim::Estimate& other = tuned.estimates.metrics.at(entry.first);
      CHECK_MESSAGE(
          std::abs(other.value - entry.second.value) <= 4.5 * std::hypot(other.std_error, entry.second.std_error), name,
          ": ", entry.first);
    }
  }
}

}  // namespace
}  // namespace slotq::study
