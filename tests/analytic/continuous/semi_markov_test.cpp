#include "analytic/continuous/embedded/semi_markov.hpp"

#include <cmath>

#include "analytic/continuous/embedded/content_inversion.hpp"
#include "analytic/continuous/overflow.hpp"
#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

namespace exact = analytic::continuous;

constexpr const char* sticky = "[[0.9, 0.1], [0.2, 0.8]]";
constexpr const char* singular = "[[0.3, 0.7], [0.3, 0.7]]";
constexpr const char* periodic = "[[0, 1], [1, 0]]";
constexpr const char* coxian = R"({"type": "ph", "beta": [0.7, 0.3], "S": [[-4, 1], [0.5, -2]]})";
constexpr const char* erlang_three = R"({"type": "erlang", "k": 3, "mean": 1.2})";

std::vector<std::string> general_laws() {
  return {fixed(1),
          R"({"type": "uniform", "min": 0, "max": 2})",
          R"({"type": "uniform", "min": 0.9999999, "max": 1.0000001})",
          R"({"type": "gamma", "shape": 0.3, "mean": 1})",
          R"({"type": "gamma", "shape": 5000.5, "mean": 1})",
          R"({"type": "lognormal", "mu": 0, "sigma": 0.01})",
          R"({"type": "lognormal", "mu": -0.2, "sigma": 0.5})"};
}

analytic::Solution by_embedded_chain(const Model& model, const analytic::SolveOptions& options = {}) {
  analytic::Solution solution;
  exact::Results results(solution, options, *model.continuous());
  analytic::WorkMeter meter(1e10);
  exact::solve_semi_markov(model, results, meter);
  if (model.continuous()->measured.time_to_overflow) exact::solve_overflow(model, true, results);
  return solution;
}

std::string from(int content, double time) {
  return fmt::format(R"(, "transient": {{"times": [{}], "content": {}}})", time, content);
}

std::vector<double> transient_pmf(const Model& model) {
  return analytic::solve(model).distributions.at("content@" + model.transient->times[0].label).pmf;
}

double largest_gap(std::vector<double> a, std::vector<double> b) {
  a.resize(std::max(a.size(), b.size()));
  b.resize(a.size());
  double gap = 0;
  for (std::size_t n = 0; n < a.size(); ++n) gap = std::max(gap, std::abs(a[n] - b[n]));
  return gap;
}

double poisson_probability(int k, double mean) { return std::exp(-mean) * std::pow(mean, k) / std::tgamma(k + 1); }

}  // namespace

TEST_CASE("the semi-Markov reference cases hold") { check_exact_cases("semimarkov-"); }

TEST_CASE("the chain of service starts agrees with the QBD on phase-type laws") {
  for (const char* transitions : {sticky, singular, periodic, "[[0.5, 0.5], [0, 1]]"}) {
    for (const std::string& rest : {capacity(1), capacity(2), capacity(300), std::string()}) {
      for (const double rate : {0.3, 0.8, 2.0, 500.0}) {
        if (rest.empty() && rate > 1) continue;
        INFO(std::string(transitions), rest, " ", rate);
        const Model model = model_of(poisson(rate), two_states(transitions, coxian, erlang_three), rest);
        const analytic::Solution qbd = analytic::solve(model, {.distributions = false});
        const analytic::Solution embedded = by_embedded_chain(model, {.distributions = false});
        CHECK(embedded.metrics.size() >= 4);
        for (const auto& entry : embedded.metrics)
          if (entry.second.value > 1e-250) CHECK(metric(qbd, entry.first) == within(1e-10, entry.second.value));
      }
    }
  }
}

// The two routes share the model's input, and for the time to overflow the inversion.
TEST_CASE("the curves of both routes agree for every kind of input") {
  const std::string service = two_states(sticky, coxian, R"({"type": "erlang", "k": 3, "mean": 0.4})");
  const std::string gated = sized_sessions(poisson(0.5), 2, 2, R"({"type": "uniform", "min": 1, "max": 2})");
  for (const std::string& arrivals : {poisson(1.2), std::string(modulated_poisson), gated}) {
    for (const int b : {0, 1, 2, 12}) {
      const std::string names = R"("wait", "queue")" + std::string(arrivals == gated ? R"(, "content_by_tokens")" : "");
      const Model model =
          model_of(arrivals, service,
                   b == 0 ? measure(names) : capacity(b) + from(b / 2, 1) + measure(names + R"(, "time_to_overflow")"));
      INFO(model.source);
      const analytic::Solution embedded = by_embedded_chain(model);
      for (const char* quantity : {"content", "queue", "wait", "delay"})
        CHECK(embedded.distributions.contains(quantity));
      check_same_values(embedded, analytic::solve(model), 1e-9, 1e-6);
    }
  }
}

TEST_CASE("a loss of 1e-17 keeps its digits") {
  CHECK(metric(analytic::solve(model_of(poisson(0.6), fixed(1), capacity(40))), "loss") == within(1e-4, 2.6252e-17));
}

TEST_CASE("every law meets Erlang's loss formula, Pollaczek-Khinchine and work conservation") {
  for (const std::string& law : general_laws()) {
    INFO(law);
    const Model single = model_of(poisson(3), law, capacity(1));
    CHECK(metric(analytic::solve(single), "loss") == within(1e-12, single.load / (1 + single.load)));
    const analytic::Solution open = analytic::solve(model_of(poisson(0.7), law));
    const analytic::Solution large = analytic::solve(model_of(poisson(0.7), law, capacity(300)));
    CHECK_FALSE(open.distributions.at("content").truncated);
    for (const char* name : {"content.mean", "content.variance", "delay.mean", "delay.variance"})
      CHECK(metric(large, name) == within(1e-10, metric(open, name)));
    for (const double rate : {0.99, 4.0, 5000.0}) {
      const Model model = model_of(poisson(rate), law, capacity(300));
      const analytic::Solution solution = analytic::solve(model, {.distributions = false});
      CHECK(metric(solution, "throughput") * model.load / rate ==
            within(1e-11, 1 - metric(solution, "content.p_empty")));
    }
  }
}

TEST_CASE("the inverted transform agrees with uniformization, for singular and periodic T too") {
  for (const char* transitions : {sticky, singular, periodic}) {
    for (const auto& [b, content, time] : {std::tuple{1, 1, 0.7}, {8, 0, 3.0}, {8, 8, 400.0}, {300, 290, 6.0}}) {
      const Model model =
          model_of(poisson(1.3), two_states(transitions, coxian, erlang_three), capacity(b) + from(content, time));
      analytic::WorkMeter meter(1e10);
      const exact::TransientQueue queue{exact::UniformizedInput(exact::input_of(*model.continuous())),
                                        model.continuous()->service, b, content, 0};
      CHECK(largest_gap(exact::invert_content(queue, time, meter), transient_pmf(model)) < 1e-9);
    }
  }
}

TEST_CASE("the inverted transform agrees with uniformization for a MAP") {
  for (const int content : {0, 4}) {
    const Model model =
        model_of(modulated_poisson, two_states(sticky, coxian, erlang_three), capacity(6) + from(content, 2.5));
    analytic::WorkMeter meter(1e10);
    const exact::TransientQueue queue{exact::UniformizedInput(exact::input_of(*model.continuous())),
                                      model.continuous()->service, 6, content, 0};
    CHECK(largest_gap(exact::invert_content(queue, 2.5, meter), transient_pmf(model)) < 1e-9);
  }
}

TEST_CASE("a MAP whose phases are alike is a Poisson process, also with fixed services") {
  const std::string alike = R"({"type": "map", "D0": [[-1.5, 0.3], [2, -3.2]], "D1": [[1, 0.2], [0.7, 0.5]]})";
  const std::string rest = capacity(5) + from(3, 2.25) + measure(R"("wait", "time_to_overflow")");
  check_same_values(analytic::solve(model_of(poisson(1.2), fixed(0.75), rest)),
                    analytic::solve(model_of(alike, fixed(0.75), rest)), 1e-7, 1e-5, 1e-3);
}

// M/D/1/1 is empty at t, after k services from an empty start, if exactly k arrivals fall in the t - k idle time.
TEST_CASE("fixed services are right on, just before and just after their jumps and kinks") {
  for (const double time : {0.3, 0.999, 1.0, 1.001, 2.0, 3.0, 3.5, 20.0, 100.25}) {
    for (const int content : {0, 1}) {
      INFO(time, " ", content);
      double empty = 0;
      for (int k = 0; k + content <= time; ++k) empty += poisson_probability(k, 2 * (time - content - k));
      const Model model = model_of(poisson(2), fixed(1), capacity(1) + from(content, time));
      CHECK(largest_gap(transient_pmf(model), {empty, 1 - empty}) < 2e-7);
    }
  }
}

TEST_CASE("three services of 0.1 have ended at 0.3") {
  std::vector<double> expected(20);
  for (int k = 0; k + 2 < 20; ++k) expected[k + 2] = poisson_probability(k, 0.3);
  CHECK(largest_gap(transient_pmf(model_of(poisson(1), fixed(0.1), from(5, 0.3))), expected) < 1e-8);
}

// The server never rests, so the content is b - 1 just after each whole time, until the next arrival.
TEST_CASE("an overloaded M/D/1/b still oscillates after 200 services") {
  const std::vector<double> pmf = transient_pmf(model_of(poisson(25), fixed(1), capacity(3) + from(3, 200.25)));
  CHECK(largest_gap(pmf, {0, 0, std::exp(-6.25), 1 - std::exp(-6.25)}) < 1e-6);
}

// The first service ends at 1, the second is exponential, and the third cannot end before 2.
TEST_CASE("fixed and other services alternate correctly around the jump") {
  const std::string service = two_states(periodic, fixed(1), exponential(0.5));
  for (const double time : {0.99, 1.0, 1.4}) {
    INFO(time);
    const double third = time < 1 ? 0 : 1 - std::exp(-2 * (time - 1));
    const std::vector<double> expected =
        time < 1 ? std::vector<double>{0, 0, 0, 1} : std::vector<double>{0, third, 1 - third};
    CHECK(largest_gap(transient_pmf(model_of(poisson(1e-12), service, capacity(3) + from(3, time))), expected) < 1e-8);
  }
  // With arrivals at rate 1 the one free place is still free at 1.4 if the second service lasts and nobody comes, or
  // if it ends at u and exactly one of the two free places is taken: the integral of 2 exp(-2u) P(that).
  const double w = 0.4;
  const double after_one_before = 2 * std::exp(-w) * ((1 - std::exp(-w)) - (1 - std::exp(-2 * w)) / 2);
  const double after_none_before = std::exp(-w) * (w - (1 - std::exp(-2 * w)) / 2);
  CHECK(transient_pmf(model_of(poisson(1), service, capacity(3) + from(3, 1.4)))[2] ==
        within(1e-8, std::exp(-3 * w) + after_one_before + after_none_before));
}

TEST_CASE("an inversion that cannot resolve the oscillation says so") {
  const analytic::Solution solution = analytic::solve(model_of(poisson(25), fixed(1), capacity(3) + from(0, 100000.5)));
  CHECK_FALSE(solution.metrics.contains("content@100000.5.mean"));
  CHECK(solution.notes.back().find("did not converge") != std::string::npos);
}

TEST_CASE("the transient of every law ends in its steady state") {
  for (const std::string& law : general_laws()) {
    INFO(law);
    const analytic::Solution solution = analytic::solve(
        model_of(poisson(0.7), two_states(sticky, law, exponential(0.5)), capacity(6) + from(6, 10000)));
    CHECK(largest_gap(solution.distributions.at("content@10000").pmf, solution.distributions.at("content").pmf) < 1e-8);
  }
}

// With hardly any arrivals, the one customer is still there at t if its service outlasts t.
TEST_CASE("the transient follows the service law at short times") {
  const auto present = [](const char* law, double time) {
    return transient_pmf(model_of(poisson(1e-12), law, capacity(2) + from(1, time)))[1];
  };
  CHECK(present(R"({"type": "lognormal", "mu": 0, "sigma": 0.05})", 1.04) ==
        within(1e-8, std::erfc(std::log(1.04) / 0.05 / std::sqrt(2)) / 2));
  CHECK(present(R"({"type": "lognormal", "mu": 0, "sigma": 3})", 0.2) ==
        within(1e-8, std::erfc(std::log(0.2) / 3 / std::sqrt(2)) / 2));
  CHECK(present(R"({"type": "gamma", "shape": 0.5, "mean": 0.5})", 0.3) == within(1e-8, std::erfc(std::sqrt(0.3))));
  CHECK(present(R"({"type": "uniform", "min": 1, "max": 3})", 1) == within(1e-8, 1));
  CHECK(present(R"({"type": "uniform", "min": 1, "max": 3})", 2.5) == within(1e-8, 0.25));
}

}  // namespace slotq::testing::continuous
