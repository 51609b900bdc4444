// Models on which a simple estimator is biased, or its error bar too narrow. Each must be right, or say that it may
// not be.
#include <doctest/doctest.h>

#include <cmath>

#include "app/study/run.hpp"
#include "model/read_model.hpp"

namespace slotq::study {
namespace {

Result run_for(const std::string& model, sim::Budget budget, std::uint64_t seed = 1) {
  return run(read_model(model), {.solve = {.distributions = false}, .simulate = {.seed = seed, .budget = budget}});
}

const sim::Estimate& estimate_of(const Result& result, const std::string& metric) {
  return result.simulated.value().estimates.metrics.at(metric);
}

void check_estimate(const Result& result, const std::string& metric, double truth) {
  const sim::Estimate& estimate = estimate_of(result, metric);
  CAPTURE(metric);
  CHECK(estimate.warning == "");
  CHECK(std::abs(estimate.value - truth) < 4 * estimate.std_error);
  CHECK(result.comparison.value().verdict != Verdict::disagree);
}

void check_warning(const Result& result, const std::string& metric, const std::string& words) {
  CHECK_MESSAGE(estimate_of(result, metric).warning.find(words) != std::string::npos, metric, ": ",
                estimate_of(result, metric).warning);
  CHECK(result.comparison.value().verdict != Verdict::disagree);
}

const std::string rare_arrivals =
    R"({"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 1e-5}}, "policy": {"T": 250}})";
const std::string overloaded_policy =
    R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 1.5}}, "capacity": 10, "policy": {"N": 10}})";
const std::string filling_buffer = R"({"capacity": 50, "discipline": {"type": "reservation"},
    "arrivals": {"type": "two_class", "total": {"type": "binomial", "n": 3, "mean": 1.5}, "high_share": 0.01}})";

TEST_CASE("cycles that last far longer than the content's memory are not cut short") {
  const Result light = run_for(rare_arrivals, {.length = 1e9});
  check_estimate(light, "cycle.mean", 100251.0025);
  check_estimate(light, "phase.empty.variance", (1 - 1e-5) * 1e10);
  check_estimate(run_for(overloaded_policy, {.length = 1e7}, 158), "cycle.mean", 28692.187263956934);
}

TEST_CASE("cycles that a given warm-up cuts short get a warning, and the other metrics do not") {
  for (const std::string& model : {rare_arrivals, overloaded_policy}) {
    const Result result = run_for(model, {.length = 1e7, .warmup = 5000});
    check_warning(result, "cycle.mean", "longest values of cycle");
    check_warning(result, "phase.serving.mean", "longest values of cycle");
    CHECK(estimate_of(result, "throughput").warning == "");
  }
}

TEST_CASE("short cycles are not trusted while most of the time lies in one that never ends") {
  const Result result = run_for(
      R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 1.02}}, "capacity": 1000, "policy": {"N": 2}})",
      {.length = 1e7, .warmup = 0});
  CHECK(estimate_of(result, "cycle.mean").warning != "");
}

TEST_CASE("the warm-up outlasts the filling of an overloaded buffer, and the packets that met it") {
  const Result result = run_for(filling_buffer, {.length = 1e7}, 6);
  check_estimate(result, "delay.mean", 49.690983);
  CHECK(result.comparison.value().balances.at("little").verdict == Verdict::agree);
  check_warning(run_for(filling_buffer, {.length = 1e7, .warmup = 100}, 6), "delay.mean", "Give --warmup");

  const Result continuous =
      run_for(R"({"time": "continuous", "arrivals": {"type": "poisson", "rate": 1.5}, "capacity": 50,
      "service": {"type": "deterministic", "value": 1}})",
              {.length = 3e6});
  check_estimate(continuous, "delay.mean", continuous.exact.value().metrics.at("delay.mean").value);
}

TEST_CASE("a starving class lengthens the warm-up or gives a warning, and does not fail Little's law") {
  const auto with_high_share = [](const std::string& share) {
    return R"({"capacity": 50, "discipline": {"type": "priority"}, "arrivals": {"type": "two_class",
        "total": {"type": "poisson", "mean": 1.9}, "high_share": )" +
           share + "}}";
  };
  const Result slow = run_for(with_high_share("0.9"), {.length = 1e6});
  check_estimate(slow, "delay.mean", slow.exact.value().metrics.at("delay.mean").value);
  check_warning(run_for(with_high_share("0.99999"), {.length = 1e7}), "delay.mean", "Give --warmup");
}

TEST_CASE("Little's law is not judged from replications that start empty") {
  const Result result = run_for(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.9}}})",
                                {.length = 2e8, .replications = 400, .warmup = 0});
  CHECK(result.comparison.value().balances.at("little").verdict == Verdict::inconclusive);
  check_estimate(result, "delay.mean", 5.5);
}

TEST_CASE("delays that a given warm-up cuts short get a warning") {
  const Result result =
      run_for(R"({"arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.001},
      "length": {"type": "geometric", "mean": 300, "shift": 1}}]}})",
              {.length = 1e8, .replications = 20000, .warmup = 300});
  check_warning(result, "session_delay.mean", "Give --warmup");
}

TEST_CASE("busy periods that are all alike give no error bar") {
  const std::string batches = R"({"service": 2, "arrivals": {"type": "iid", "count":
      {"type": "mixture", "weights": [0.999986, 0.000014], "of": [0, 25]}}})";
  for (std::uint64_t seed = 1; seed <= 20; ++seed)
    CHECK(run_for(batches, {.length = 1e7}, seed).comparison.value().verdict != Verdict::disagree);
  check_warning(run_for(batches, {.length = 1e7}), "delay.variance", "Raise --slots");
}

TEST_CASE("a variance of 0 from a handful of values accuses nothing") {
  const std::string sessions =
      R"({"arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 2e-6},
      "length": {"type": "mixture", "weights": [0.95, 0.05], "of": [1, 110]}}]}})";
  int without_a_long_one = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const Result result = run_for(sessions, {.length = 1e7}, seed);
    CHECK(result.comparison.value().verdict != Verdict::disagree);
    without_a_long_one += estimate_of(result, "session_delay.variance").value == 0 ? 1 : 0;
  }
  CHECK(without_a_long_one > 0);
}

TEST_CASE("a variance that comes from long sessions meeting is not judged before some have met") {
  const std::string sessions =
      R"({"arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 1e-4},
      "length": {"type": "mixture", "weights": [0.95, 0.05], "of": [1, 180]}}]}})";
  check_warning(run_for(sessions, {.length = 1e7}), "content.variance", "overlap too rarely");
}

TEST_CASE("a run that sees no packet fails no balance") {
  const Result result = run_for(
      R"({"capacity": 2, "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 1e-9}}})", {.length = 1e6});
  CHECK(result.comparison.value().verdict == Verdict::inconclusive);
}

TEST_CASE("where no packet waits, the content and the throughput confirm the mean delay") {
  const std::string light = R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 1e-4}}})";
  Result result = run_for(light, {.length = 1e7});
  CHECK(result.comparison.value().metrics.at("delay.mean").verdict == Verdict::inconclusive);
  CHECK(result.comparison.value().verdict == Verdict::agree);
  CHECK(run_for(light, {.length = 1e5}).comparison.value().verdict == Verdict::inconclusive);
}

TEST_CASE("intervals keep their level in a run of only a few hundred memories") {
  const Model model = read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.9}}})");
  const double truth = run(model, {.simulated = false}).exact.value().metrics.at("content.variance").value;
  double trusted = 0;
  double covered = 0;
  for (std::uint64_t seed = 1; seed <= 1000; ++seed) {
    const sim::Estimate found =
        sim::simulate(model, {.seed = seed, .budget = {.length = 1e5}}).estimates.metrics.at("content.variance");
    if (!found.warning.empty()) continue;
    ++trusted;
    covered += found.low <= truth && truth <= found.high ? 1 : 0;
  }
  CHECK(trusted > 900);
  CHECK((covered > 0.93 * trusted && covered < 0.97 * trusted));
}

TEST_CASE("nothing more than five standard errors off agrees") {
  const sim::Estimate rough{.value = 10, .std_error = 1, .degrees_of_freedom = 9, .roughness = 0.1};
  CHECK(judge(rough, 14.9, 1e-5).verdict == Verdict::agree);
  CHECK(judge(rough, 15.6, 1e-5).verdict == Verdict::inconclusive);
  CHECK(judge(rough, 4.4, 1e-5).verdict == Verdict::inconclusive);
  CHECK(judge(rough, 100, 1e-5).verdict == Verdict::disagree);

  // One such point leaves its tail in doubt, and one such metric the run.
  const Model model = read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.5}}})");
  Result result = run(model, {.simulate = {.budget = {.length = 1e6, .replications = 10}}});
  REQUIRE(result.comparison.value().verdict == Verdict::agree);
  const sim::Estimate point = result.simulated.value().estimates.distributions.at("delay").tail_point(3);
  result.exact.value().distributions.at("delay").tail[3] = point.value + 5.6 * point.std_error;
  judge_sides(result);
  CHECK(result.comparison.value().distributions.at("delay").worst.is_in_doubt());
  const sim::Estimate& variance = estimate_of(result, "delay.variance");
  result.exact.value().metrics.at("delay.variance").value = variance.value + 5.6 * variance.std_error;
  judge_sides(result);
  CHECK(result.comparison.value().verdict == Verdict::inconclusive);
}

// Nearly all packets that find the server on are a batch of three with the delays 1, 2 and 3.
TEST_CASE("the few and alike packets of one phase get a warning") {
  const Result result =
      run(read_model(R"({"policy": {"vacation": 19, "N": 2}, "discipline": {"type": "lifo"}, "arrivals":
      {"type": "renewal", "gap": {"type": "poisson", "mean": 14.685481730912846, "shift": 1}, "batch": 3}})"),
          {.simulate = {.seed = 1788, .budget = {.length = 1e7}}});
  check_warning(result, "delay.serving.variance", "so alike");
}

// The three servers start together and drift apart only slowly, which the second station's few waiting packets show.
TEST_CASE("a harmless trace of the start does not break Little's law") {
  const Result result = run_for(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 9}}, "patience": 3,
      "servers": 3, "batch": {"max": 8}, "service": 5, "then": [{"servers": 10}]})",
                                {.length = 1e6});
  const sim::Estimates& estimates = result.simulated.value().estimates;
  const sim::Estimate& little = estimates.balances.at("station2.little");
  CHECK(std::abs(little.value) < 3 * little.std_error);
  CHECK(little.std_error >= estimates.metrics.at("station2.content.mean").std_error / 4);
  CHECK(little.std_error < 1e-2 * estimates.metrics.at("station2.content.mean").value);
}

}  // namespace
}  // namespace slotq::study
