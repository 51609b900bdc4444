#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/random/uniform_int_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>
#include <pcg_random.hpp>

#include "app/study/run.hpp"
#include "model/read_model.hpp"

namespace slotq::study::random_sessions {
namespace {

// Model files whose starts are proportional to the param `scale`.
class ModelDraw {
 public:
  explicit ModelDraw(std::uint64_t seed) : random_(seed) {}

  Model at_some_load() {
    std::string kinds = kind();
    for (int more = whole(0, 2); more > 0; --more) kinds += ", " + kind();
    const std::string some_line = line();
    const std::string service = whole(0, 3) == 0 ? positive_law(1.2) : "1";
    const auto scaled = [&](double scale) {
      return read_model(fmt::format(
          R"({{"params": {{"scale": {}}}, "arrivals": {{"type": "sessions", "kinds": [{}]}}, "line": {}, "service": {}}})",
          scale, kinds, some_line, service));
    };
    return scaled(1e-4 * real(0.2, 0.75) / scaled(1e-4).load);
  }

 private:
  int whole(int least, int most) { return boost::random::uniform_int_distribution<int>(least, most)(random_); }
  double real(double least, double most) { return boost::random::uniform_real_distribution(least, most)(random_); }

  std::string positive_law(double largest_mean) {
    const double mean = real(1.05, largest_mean);
    switch (whole(0, 4)) {
      case 0:
        return std::to_string(whole(1, 2));
      case 1:
        return fmt::format(R"({{"type": "geometric", "mean": {}, "shift": 1}})", mean);
      case 2:
        return fmt::format(R"({{"type": "poisson", "mean": {}, "shift": 1}})", mean);
      case 3:
        return fmt::format(R"({{"type": "uniform", "min": 1, "max": {}}})", whole(2, 3));
      default:
        return R"({"type": "pmf", "p": [0, 0.8, 0, 0, 0.2]})";
    }
  }

  std::string kind() {
    constexpr std::array families{R"("poisson")", R"("geometric")", R"("bernoulli")", R"("binomial", "n": 3)",
                                  R"("negative_binomial", "r": 0.5)"};
    const char* family = families.at(whole(0, 4));
    const double share = real(0.3, 1);
    const std::string length = positive_law(2.2);
    const std::string rate = whole(0, 1) == 0 ? positive_law(1.3) : "1";
    return fmt::format(R"({{"starts": {{"type": {}, "mean": "{}*scale"}}, "length": {}, "rate": {}, "class": "{}"}})",
                       family, share, length, rate, whole(0, 3) == 0 ? "high" : "low");
  }

  // Dense, sticky, periodic, or with equal rows; any state but the first may block.
  std::string line() {
    const int states = whole(1, 5);
    std::string access = fmt::format("{}", real(0.7, 1));
    for (int state = 1; state < states; ++state) access += fmt::format(", {}", std::clamp(real(-0.3, 1.3), 0.0, 1.0));
    const double a = real(1, 3);
    const std::array shapes{fmt::format("1.1 + cos({0}*i*i + {0}^2*j)", a),
                            fmt::format("i == j ? 5*{} : 1/abs(i - j)", a),
                            fmt::format("j == (i < {} ? i + 1 : 1) ? 1 : 0", states), fmt::format("{} + j", a)};
    const std::string& entry = shapes.at(whole(0, 3));
    return fmt::format(R"({{"states": {}, "transitions": "{}", "rows": "normalise", "access": [{}]}})", states, entry,
                       access);
  }

  pcg64 random_;
};

Result run_briefly(const Model& model, std::uint64_t seed) {
  RunOptions options{.solve = {.tail_to = 1e-6}, .false_alarm_rate = 1e-4};
  options.simulate.seed = seed;
  options.simulate.budget.length = 3e6;
  return run(model, options);
}

}  // namespace

TEST_CASE("simulation agrees with the exact side on random sessions and lines") {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const Model model = ModelDraw(seed).at_some_load();
    INFO(model.source);
    const Comparison comparison = run_briefly(model, seed).comparison.value();
    CHECK(comparison.verdict == Verdict::agree);
    for (const char* name : {"content.p_empty", "delay.mean", "session_delay.mean", "session_delay.1.mean"})
      CHECK_MESSAGE(comparison.metrics.at(name).verdict == Verdict::agree, name);
    for (const char* name : {"delay", "session_delay"})
      CHECK_MESSAGE(comparison.distributions.at(name).worst.verdict == Verdict::agree, name);
  }
}

TEST_CASE("a heavy tail leaves the verdict on the means inconclusive") {
  const Model model = read_model(R"({"arrivals": {"type": "sessions", "kinds": [
      {"starts": {"type": "poisson", "mean": 0.2}, "length": {"type": "zeta", "s": 3.5}}]},
      "line": {"access": [0.9, 0.3], "transitions": [[0.9, 0.1], [0.3, 0.7]]}})");
  RunOptions options{.solve = {.distributions = false}};
  options.simulate.budget.length = 1e6;
  const Comparison comparison = run(model, options).comparison.value();
  for (const char* name : {"content.mean", "delay.mean", "session_delay.mean"})
    CHECK_MESSAGE(comparison.metrics.at(name).verdict == Verdict::inconclusive, name);
  CHECK(comparison.verdict == Verdict::inconclusive);
}

}  // namespace slotq::study::random_sessions
