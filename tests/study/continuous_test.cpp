#include <array>
#include <atomic>
#include <cmath>
#include <tuple>

#include "app/study/quantile.hpp"
#include "app/study/run.hpp"
#include "model/error.hpp"
#include "sim/engine.hpp"
#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

class RandomModels {
 public:
  explicit RandomModels(std::uint64_t seed) : random_(sim::StreamKey{seed}.stream(sim::Purpose::order)) {}

  // Kinds 0 and 1 have Poisson arrivals and any laws; 2 and 3 a MAP; 4 and 5 tokens. Odd kinds have a capacity.
  Model draw(int kind) {
    const bool bounded = kind % 2 == 1;
    std::string arrivals = kind < 2 ? poisson(between(0.5, 2)) : map();
    if (kind >= 4) {
      const int count = 1 + below(4);
      const double gamma = between(1, 3);
      arrivals = tokens(arrivals, count, gamma, between(0, 0.8));
    }
    std::string rest = bounded ? capacity(1 + below(8)) : "";
    rest += fmt::format(R"(, "transient": {{"times": [0.5, 3], "content": {}}})", below(2));
    const double load = between(0.3, bounded ? 1.5 : 0.7);
    // The same service is drawn twice, the second time in the unit that gives this load.
    const sim::Pcg before = random_;
    const double unit = load / model_of(arrivals, service(1, kind < 2), capacity(1)).load;
    random_ = before;
    return model_of(arrivals, service(unit, kind < 2), rest);
  }

  // Every further quantity is measured. Kinds 0 and 1 have a MAP and any laws, 2 and 3 have sessions of a phase-type
  // size, and 4 and 5 several exponential servers. Odd kinds have a capacity.
  Model draw_with_further_parts(int kind) {
    const bool bounded = kind % 2 == 1;
    std::string arrivals = kind >= 2 && below(2) == 0 ? poisson(between(0.5, 2)) : map();
    std::string names = R"("wait", "queue")";
    if (kind / 2 == 1 || (kind >= 4 && below(2) == 0)) {
      const int count = 1 + below(2);
      const double gamma = between(1, 3);
      arrivals = sized_sessions(arrivals, count, gamma, session_size());
      names += R"(, "content_by_tokens")";
    }
    const int count = kind >= 4 ? 2 + below(3) : 1;
    if (bounded) names += R"(, "time_to_overflow")";
    std::string rest = servers(count) + measure(names) + (bounded ? capacity(count + below(4)) : "");
    rest += fmt::format(R"(, "transient": {{"times": [3], "content": {}}})", below(2));
    const double load = bounded ? between(0.6, 1.5) : between(0.3, 0.7);
    const bool general = kind < 2 || below(2) == 0;
    const auto service_in = [&](double unit) { return kind >= 4 ? exponential(unit) : service(unit, general); };
    const sim::Pcg before = random_;
    const double unit = count * load / model_of(arrivals, service_in(1), capacity(1)).load;
    random_ = before;
    return model_of(arrivals, service_in(unit), rest);
  }

 private:
  std::string session_size() {
    const double x = between(0.2, 0.7);
    switch (below(3)) {
      case 0:
        return "2";
      case 1:
        return fmt::format(R"({{"type": "binomial", "n": 2, "p": {}, "shift": 1}})", x);
      default:
        return fmt::format(R"({{"type": "ph", "beta": [{}, {}], "S": [[0.1, 0.2], [0.1, {}]]}})", x, 1 - x, x);
    }
  }

  double between(double low, double high) { return low + (high - low) * sim::fine_uniform(random_); }
  int below(int count) { return static_cast<int>(sim::uniform_below(random_, count)); }

  std::string map() {
    std::array<double, 6> r{};
    for (double& rate : r) rate = between(0.1, 1);
    r[2] *= 4;
    return fmt::format(R"({{"type": "map", "D0": [[{}, {}], [{}, {}]], "D1": [[{}, {}], [{}, {}]]}})",
                       -r[0] - r[2] - r[3], r[0], r[1], -r[1] - r[4] - r[5], r[2], r[3], r[4], r[5]);
  }

  std::string law(double unit, bool general) {
    const double mean = unit * between(0.3, 2);
    const double x = between(0.2, 0.8);
    switch (general ? below(8) : below(4)) {
      case 0:
        return exponential(mean);
      case 1:
        return fmt::format(R"({{"type": "erlang", "k": 3, "mean": {}}})", mean);
      case 2:
        return fmt::format(R"({{"type": "hyperexponential", "weights": [{}, {}], "rates": [{}, {}]}})", x, 1 - x,
                           3 / mean, 1 / mean);
      case 3:
        return fmt::format(R"({{"type": "ph", "beta": [{}, {}], "S": [[{}, {}], [{}, {}]]}})", x, 1 - x, -3 / mean,
                           2 / mean, x / mean, -2 / mean);
      case 4:
        return fixed(mean);
      case 5:
        return fmt::format(R"({{"type": "uniform", "min": {}, "max": {}}})", x * mean, 2 * mean);
      case 6:
        return fmt::format(R"({{"type": "gamma", "shape": {}, "mean": {}}})", 3 * x, mean);
      default:
        return fmt::format(R"({{"type": "lognormal", "mu": {}, "sigma": {}}})", std::log(mean), x / 2);
    }
  }

  std::string service(double unit, bool general) {
    std::string first = law(unit, general);
    if (below(3) == 0) return first;
    const double a = between(0.1, 1);
    const double b = between(0.1, 1);
    return two_states(fmt::format("[[{}, {}], [{}, {}]]", 1 - a, a, b, 1 - b), first, law(unit, general));
  }

  sim::Pcg random_;
};

// With this share of the default budget.
study::Result run_briefly(const Model& model, double share, std::uint64_t seed = 1) {
  const double length = share * sim::make_engine(model)->traits().default_length;
  return study::run(
      model,
      {.solve = {.tail_to = 1e-6}, .simulate = {.seed = seed, .budget = {.length = length}}, .false_alarm_rate = 1e-4});
}

void check_agreement(const study::Result& result) {
  INFO(result.model.source);
  REQUIRE(result.comparison);
  const study::Comparison& comparison = result.comparison.value();
  for (const auto& entry : comparison.metrics)
    CHECK_MESSAGE(entry.second.verdict != study::Verdict::disagree, entry.first);
  for (const auto& entry : comparison.distributions)
    CHECK_MESSAGE(entry.second.worst.verdict == study::Verdict::agree, entry.first);
  CHECK(comparison.verdict == study::Verdict::agree);
}

}  // namespace

TEST_CASE("simulation and the exact side agree on random continuous-time models") {
  RandomModels models(2010);
  double squares = 0;
  double count = 0;
  for (int i = 0; i < 36; ++i) {
    const study::Result result = run_briefly(models.draw(i % 6), 0.01, i);
    check_agreement(result);
    for (const char* name : {"content.mean", "delay.mean", "content@3.mean"}) {
      INFO(result.model.source, " ", std::string(name));
      REQUIRE(result.comparison.value().metrics.contains(name));
      squares += std::pow(result.comparison.value().metrics.at(name).deviation.value_or(0), 2);
      ++count;
    }
  }
  // Standard errors of the right size make this 1.
  CHECK(squares / count > 0.5);
  CHECK(squares / count < 1.7);
}

TEST_CASE("simulation and the exact side agree on random models with the further parts and quantities") {
  RandomModels models(2012);
  for (int i = 0; i < 12; ++i) {
    const study::Result result = run_briefly(models.draw_with_further_parts(i % 6), 0.01, i);
    INFO(result.model.source);
    const study::Comparison& comparison = result.comparison.value();
    CHECK(comparison.verdict == study::Verdict::agree);
    for (const char* quantity : {"wait", "queue", "delay", "content@3"})
      CHECK(comparison.distributions.contains(quantity));
    if (i % 2 == 1) CHECK(comparison.metrics.at("time_to_overflow.mean").verdict == study::Verdict::agree);
  }
}

// The replications are far shorter than the mean time to overflow, which is 4072.
TEST_CASE("short replications do not bias the time to overflow") {
  const Model model = model_of(poisson(0.5), exponential(1), capacity(9) + measure(R"("time_to_overflow")"));
  const study::Result result = study::run(model, {.simulate = {.budget = {.length = 4e6, .replications = 4000}}});
  const sim::Estimate& mean = result.simulated.value().estimates.metrics.at("time_to_overflow.mean");
  CHECK(mean.warning.empty());
  CHECK(mean.std_error < 200);
  CHECK(std::abs(mean.value - 4072) < 4 * mean.std_error);
}

// From a full buffer, a run either overflows at once or drains and then all but never does.
TEST_CASE("runs that are given up before a loss make the time to overflow carry a warning") {
  const Model model =
      model_of(poisson(0.5), exponential(1),
               capacity(60) + measure(R"("time_to_overflow")") + R"(, "transient": {"times": [1], "content": 60})");
  const study::Result result =
      study::run(model, {.simulate = {.seed = 1, .budget = {.length = 2e7, .replications = 4}}});
  const sim::Estimate& mean = result.simulated.value().estimates.metrics.at("time_to_overflow.mean");
  CHECK(mean.warning.find("given up") != std::string::npos);
  CHECK(result.comparison.value().metrics.at("time_to_overflow.mean").verdict == study::Verdict::inconclusive);
}

TEST_CASE("the continuous-time reference cases agree with their simulations") {
  for (const char* prefix : {"tokens-", "semimarkov-"})
    for (const ReferenceCase& reference : reference_cases(prefix))
      check_agreement(run_briefly(read_model(reference.model), 0.04));
}

TEST_CASE("the default duration follows the unit of time") {
  for (const double unit : {1e-12, 1e15}) {
    const Model model = model_of(poisson(0.5 / unit), exponential(unit));
    CHECK(sim::make_engine(model)->traits().default_length == within(1e-9, 1e8 * unit));
    check_agreement(run_briefly(model, 0.005));
  }
}

TEST_CASE("a fixed delay is simulated without rounding, however rare the arrivals") {
  const study::Result result = run_briefly(model_of(poisson(1e-13), fixed(0.1), capacity(1)), 0.001);
  const auto& metrics = result.simulated.value().estimates.metrics;
  CHECK(metrics.at("delay.mean").value == 0.1);
  CHECK(metrics.at("delay.variance").value == 0);
  CHECK(result.comparison.value().metrics.at("content.mean").verdict == study::Verdict::agree);
}

TEST_CASE("both sides read a transient after the departures at that time") {
  const Model model = model_of(poisson(1), fixed(0.1), R"(, "transient": {"times": [0, 0.1, 0.3], "content": 5})");
  const study::Result result = run_briefly(model, 0.005);
  check_agreement(result);
  CHECK(metric(result.exact.value(), "content@0.3.mean") == within(1e-7, 2.3));
}

TEST_CASE("quantiles on the grid have three digits") {
  const analytic::ExactDistribution curve =
      analytic::solve(model_of(poisson(1e-9), R"({"type": "erlang", "k": 2, "rate": 1})")).distributions.at("delay");
  for (const double x : {0.53, 1.7, 4.1, 11.3})
    CHECK(study::quantile(curve.tail, curve.grid, 1 - (1 + x) * std::exp(-x)).value_or(0) == within(2e-4, x));
}

TEST_CASE("a run too short for the longest services or a rare phase carries a warning") {
  const std::string rare_burst =
      R"({"type": "map", "D0": [[-1.0000001, 1e-7], [100, -1e9]], "D1": [[1, 0], [0, 999999900]]})";
  const auto caveat = [](const Model& model, double length) {
    const auto engine = sim::make_engine(model);
    return engine->caveat({engine->catalogue().metric("delay.mean").value(), 1, 0.01}, length);
  };
  const Model heavy = model_of(poisson(0.05), R"({"type": "lognormal", "mu": 0, "sigma": 2})");
  CHECK_FALSE(caveat(heavy, 1e8).empty());
  CHECK(caveat(heavy, 1e12).empty());
  CHECK_FALSE(caveat(model_of(rare_burst, exponential(0.1)), 1e6).empty());
  CHECK(caveat(model_of(poisson(0.5), exponential(1)), 1e4).empty());
}

TEST_CASE("a continuous-time replication can be stopped, and an endless service is refused") {
  const std::atomic<bool> stop = true;
  const auto engine = sim::make_engine(model_of(poisson(0.5), exponential(1)));
  CHECK_THROWS_AS(std::ignore = engine->replicate({}, {.length = 1e30, .stop = &stop}), sim::Interrupted);
  const Model stiff =
      model_of(poisson(0.1), R"({"type": "ph", "beta": [1, 0], "S": [[-1e9, 1e9], [1e9, -1000000001]]})");
  CHECK_THROWS_AS(sim::make_engine(stiff), InputError);
}

}  // namespace slotq::testing::continuous
