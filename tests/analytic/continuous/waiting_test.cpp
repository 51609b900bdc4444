#include <boost/multiprecision/cpp_bin_float.hpp>
#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

// Erlang's formula for P(W > t) in M/D/1. Its terms alternate and grow to exp(2 rate t), so it needs many digits.
double erlang_waiting_tail(double rate, double service, double time) {
  using Precise =
      boost::multiprecision::number<boost::multiprecision::cpp_bin_float<150>, boost::multiprecision::et_off>;
  Precise sum = 0;
  Precise factorial = 1;
  const Precise step = exp(-Precise(rate) * service);
  Precise growth = exp(Precise(rate) * time);
  for (int k = 0; k * service <= time; factorial *= ++k, growth *= step)
    sum += pow(rate * (Precise(service) * k - time), k) / factorial * growth;
  return static_cast<double>(1 - (1 - Precise(rate) * service) * sum);
}

void check_against_erlang(const Model& model, double rate, double service, double tolerance) {
  INFO(model.source);
  const analytic::ExactDistribution curve = analytic::solve(model).distributions.at("wait");
  REQUIRE(curve.tail.back() < 1e-9);
  for (std::size_t i = 0; i == 0 || curve.tail[i - 1] >= 1e-9; ++i)
    CHECK(curve.tail[i] == within(tolerance, erlang_waiting_tail(rate, service, curve.grid[i])));
}

// P(no loss by t) for M/D/1/b with services of 1 and an empty start, by the method of steps, at the multiples of
// 1 / steps. From a fresh service the tail is a sum over the arrivals in it, and the idle period takes the trapezoidal
// rule.
std::vector<double> stepped_overflow_tail(double rate, int capacity, int steps, int longest) {
  const auto poisson_probability = [](int k, double mean) {
    return std::exp(-mean) * std::pow(mean, k) / std::tgamma(k + 1);
  };
  std::vector<std::vector<double>> tails(capacity + 1, std::vector<double>(steps * longest + 1));
  const double half = rate / steps / 2;
  for (int i = 0; i <= steps * longest; ++i) {
    for (int n = 1; n <= capacity; ++n)
      for (int k = 0; n + k <= capacity; ++k)
        tails[n][i] += i < steps ? poisson_probability(k, rate * i / steps)
                                 : poisson_probability(k, rate) * tails[n - 1 + k][i - steps];
    tails[0][i] = i == 0 ? 1 : ((1 - half) * tails[0][i - 1] + half * (tails[1][i - 1] + tails[1][i])) / (1 + half);
  }
  return tails[0];
}

}  // namespace

TEST_CASE("the waiting tail of M/D/1 is Erlang's down to 1e-9") {
  for (const double load : {0.01, 0.5, 0.9})
    for (const double service : {1.0, 0.4})
      check_against_erlang(model_of(poisson(load / service), fixed(service), measure(R"("wait")")), load / service,
                           service, 1e-10);
}

// A server state that is never entered makes the solver use the transforms that serve all other laws.
TEST_CASE("the inverted transforms give Erlang's tail too, with and without a capacity") {
  for (const double service : {1.0, 0.7}) {
    const std::string never_uniform =
        two_states("[[1, 0], [1, 0]]", fixed(service), R"({"type": "uniform", "min": 0, "max": 1})");
    for (const std::string& rest : {std::string(), capacity(60)})
      check_against_erlang(model_of(poisson(0.6 / service), never_uniform, rest + measure(R"("wait")")), 0.6 / service,
                           service, 1e-6);
  }
}

// An admitted customer waits for the rest of at most one service, which began when the buffer had room.
TEST_CASE("the wait of M/D/1/2 has its closed form up to the end of its range") {
  const double rate = 1.5;
  const analytic::Solution solution =
      analytic::solve(model_of(poisson(rate), fixed(1), capacity(2) + measure(R"("wait")")));
  const analytic::ExactDistribution& curve = solution.distributions.at("wait");
  CHECK(curve.grid.back() == 1);
  for (std::size_t i = 0; i < curve.tail.size(); ++i)
    CHECK(curve.tail[i] == within(1e-12, -std::expm1(-rate * (1 - curve.grid[i]))));
  CHECK(metric(solution, "wait.p_zero") == within(1e-13, std::exp(-rate)));
}

TEST_CASE("the curves of smooth laws integrate to their moments, with heavy tails and MAP arrivals") {
  const std::string lognormal = R"({"type": "lognormal", "mu": -1.2, "sigma": 0.8})";
  for (const std::string& service : {lognormal, two_states("[[0.9, 0.1], [0.3, 0.7]]", lognormal,
                                                           R"({"type": "gamma", "shape": 2.5, "mean": 0.6})")}) {
    for (const std::string& rest : {std::string(), capacity(7)}) {
      const Model model = model_of(modulated_poisson, service, rest + measure(R"("wait")"));
      INFO(model.source);
      const analytic::Solution solution = analytic::solve(model, {.work_limit = 2e9});
      for (const std::string quantity : {"wait", "delay"}) {
        const double at_zero = quantity == "wait" ? 1 - metric(solution, "wait.p_zero") : 1;
        const double mean = metric(solution, quantity + ".mean");
        CHECK(curve_moment(solution.distributions.at(quantity), 1, at_zero) == within(1e-6, mean));
        CHECK(curve_moment(solution.distributions.at(quantity), 2, at_zero) ==
              within(1e-5, metric(solution, quantity + ".variance") + mean * mean));
      }
    }
  }
}

// Two states with the same law are one.
TEST_CASE("a semi-Markov service with a long lognormal tail has its moments") {
  const std::string law = R"({"type": "lognormal", "mu": 0, "sigma": 2})";
  const analytic::SolveOptions only_moments{.distributions = false};
  const analytic::Solution plain = analytic::solve(model_of(poisson(0.1), law), only_moments);
  const analytic::Solution split =
      analytic::solve(model_of(poisson(0.1), two_states("[[0.9, 0.1], [0.2, 0.8]]", law, law)), only_moments);
  CHECK(split.notes.empty());
  check_same_values(plain, split, 1e-9, 0);
}

// With one place, the first loss comes with the first arrival during a service.
TEST_CASE("the time to overflow of M/G/1/1 has its closed form") {
  const std::string rest = capacity(1) + measure(R"("time_to_overflow")");
  for (const double rate : {1e-9, 0.3, 40.0}) {
    const double spoilt = -std::expm1(-rate);
    CHECK(metric(analytic::solve(model_of(poisson(rate), fixed(1), rest)), "time_to_overflow.mean") ==
          within(1e-12, (1 + 1 / spoilt) / rate));
  }
  // Before any service can end, the second arrival is the first loss.
  const analytic::ExactDistribution curve =
      analytic::solve(model_of(poisson(2), fixed(1), rest)).distributions.at("time_to_overflow");
  CHECK_FALSE(curve.truncated);
  for (std::size_t i = 0; curve.grid[i] <= 1; ++i)
    CHECK(curve.tail[i] == within(1e-7, (1 + 2 * curve.grid[i]) * std::exp(-2 * curve.grid[i])));
}

// The passage from n to n + 1 of a birth-and-death process takes (1 + deaths(n) passage(n - 1)) / births on average.
TEST_CASE("the time to overflow of M/M/c/b keeps its digits when it is astronomically long") {
  for (const int c : {1, 3}) {
    for (const int b : {4, 200}) {
      const double rate = 0.5 * c;
      double mean = 0;
      double passage = 0;
      for (int n = 0; n <= b; ++n) mean += passage = (1 + std::min(n, c) * passage) / rate;
      const analytic::Solution solution = analytic::solve(
          model_of(poisson(rate), exponential(1), servers(c) + capacity(b) + measure(R"("time_to_overflow")")));
      CHECK(metric(solution, "time_to_overflow.mean") == within(1e-11, mean));
      const analytic::ExactDistribution& curve = solution.distributions.at("time_to_overflow");
      CHECK_FALSE(curve.truncated);
      CHECK(curve_moment(curve, 1) == within(1e-6, mean));
      CHECK(curve_moment(curve, 2) == within(1e-6, metric(solution, "time_to_overflow.variance") + mean * mean));
    }
  }
}

TEST_CASE("the time to overflow behind many tokens has its whole curve, whether losses are common or very rare") {
  for (const double service : {0.5, 0.03}) {
    const analytic::Solution solution = analytic::solve(model_of(
        tokens(correlated_map, 6, 2, 0.9), exponential(service), capacity(20) + measure(R"("time_to_overflow")")));
    const analytic::ExactDistribution& curve = solution.distributions.at("time_to_overflow");
    const double mean = metric(solution, "time_to_overflow.mean");
    CHECK(curve.method == "uniformization");
    CHECK_FALSE(curve.truncated);
    CHECK(curve_moment(curve, 1) == within(1e-6, mean));
    CHECK(curve_moment(curve, 2) == within(1e-6, metric(solution, "time_to_overflow.variance") + mean * mean));
  }
}

// The tail ripples with the period of the service, which Simpson's rule on the grid would not resolve.
TEST_CASE("the time to overflow of an overloaded M/D/1/b is that of the method of steps") {
  const std::vector<double> coarse = stepped_overflow_tail(3, 12, 256, 24);
  const std::vector<double> fine = stepped_overflow_tail(3, 12, 512, 24);
  const analytic::Solution solution =
      analytic::solve(model_of(poisson(3), fixed(1), capacity(12) + measure(R"("time_to_overflow")")));
  const analytic::ExactDistribution& curve = solution.distributions.at("time_to_overflow");
  for (std::size_t i = 0; curve.grid[i] <= 24; ++i) {
    if (curve.grid[i] < 1) continue;
    const auto step = static_cast<std::size_t>(256 * curve.grid[i]);
    CHECK(curve.tail[i] == within(1e-6, (4 * fine[2 * step] - coarse[step]) / 3));
  }
}

TEST_CASE("a wait of bounded range has its curve up to the end of that range") {
  for (const std::string& service :
       {std::string(R"({"type": "uniform", "min": 0.55, "max": 1.75})"),
        two_states("[[0.9, 0.1], [0.2, 0.8]]", R"({"type": "uniform", "min": 0.2, "max": 0.8})", fixed(1.5))}) {
    const analytic::Solution solution =
        analytic::solve(model_of(poisson(0.83), service, capacity(3) + measure(R"("wait")")));
    CHECK(solution.notes.empty());
    for (const char* quantity : {"wait", "delay"}) CHECK(solution.distributions.at(quantity).tail.back() == 0);
  }
}

TEST_CASE("the time to overflow of a smooth law has a curve that integrates to its moments") {
  for (const char* law :
       {R"({"type": "uniform", "min": 0.2, "max": 1.8})", R"({"type": "gamma", "shape": 0.4, "mean": 1})",
        R"({"type": "lognormal", "mu": -0.2, "sigma": 0.6})"}) {
    for (const double rate : {0.1, 3.0}) {
      INFO(std::string(law), " ", rate);
      const analytic::Solution solution =
          analytic::solve(model_of(poisson(rate), law, capacity(12) + measure(R"("time_to_overflow")")));
      const analytic::ExactDistribution& curve = solution.distributions.at("time_to_overflow");
      const double mean = metric(solution, "time_to_overflow.mean");
      CHECK_FALSE(curve.truncated);
      CHECK(curve_moment(curve, 1) == within(1e-5, mean));
      CHECK(curve_moment(curve, 2) == within(1e-5, metric(solution, "time_to_overflow.variance") + mean * mean));
    }
  }
}

}  // namespace slotq::testing::continuous
