#include <algorithm>
#include <cmath>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "model/session_phases.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/close.hpp"

namespace slotq {
namespace {

using testing::within;

std::string continuous_text(const std::string& arrivals, const std::string& service) {
  return R"({"time": "continuous", "arrivals": )" + arrivals + R"(, "service": )" + service + "}";
}

std::string served_by(const std::string& service) {
  return continuous_text(R"({"type": "poisson", "rate": 0.01})", service);
}

std::string fed_by(const std::string& arrivals) {
  return continuous_text(arrivals, R"({"type": "erlang", "k": 2, "rate": 16})");
}

std::string sessions_of(const std::string& starts, const std::string& keys) {
  return fed_by(R"({"type": "token_sessions", "starts": )" + starts + ", " + keys + "}");
}

}  // namespace

TEST_CASE("each law of a service time has its moments") {
  const std::vector<std::tuple<std::string, double, double>> rows{
      {R"({"type": "exponential", "rate": 4})", 0.25, 0.125},
      {R"({"type": "erlang", "k": 3, "mean": 6})", 6, 48},
      {R"({"type": "hyperexponential", "weights": [0.5, 0.5, 0], "rates": [1, 0.5, 9]})", 1.5, 5},
      {R"({"type": "ph", "beta": [1, 0], "S": [[-1, 1], [0, -1]]})", 2, 6},
      {R"({"type": "deterministic", "value": 3})", 3, 9},
      {R"({"type": "uniform", "min": 0, "max": 3})", 1.5, 3},
      {R"({"type": "gamma", "shape": 0.5, "mean": 2})", 2, 12},
      {R"({"type": "lognormal", "mu": 0, "sigma": 1})", std::exp(0.5), std::exp(2)},
  };
  for (const auto& row : rows) {
    INFO(std::get<0>(row));
    const Model model = read_model(served_by(std::get<0>(row)));
    CHECK(model.load == within(1e-14, 0.01 * std::get<1>(row)));
    CHECK(moment(model.continuous()->service.times[0], 2) == within(1e-14, std::get<2>(row)));
  }
}

TEST_CASE("the load of token sessions is that of the admitted ones") {
  for (const auto& reference : testing::reference_cases("tokens-"))
    CHECK(read_model(reference.model).load == within(1e-11, 1 - reference.metrics.at("content.p_empty")));
}

TEST_CASE("a bad continuous-time model is refused with its place and its fix") {
  const std::string poisson = R"({"type": "poisson", "rate": 1})";
  const std::string correlated = R"({"type": "map", "D0": [[-5.11, 0.08, 0.07], [0.029, -0.446, 0.04],
      [0.06, 0.08, -0.35]], "D1": [[4.85, 0.09, 0.02], [0.007, 0.333, 0.037], [0, 0.05, 0.16]]})";
  const std::vector<std::pair<std::string, std::string>> rows{
      {sessions_of(poisson, R"("tokens": 40, "gamma": 2, "theta": 0.9)"), "The largest stable K is 5."},
      {sessions_of(correlated, R"("tokens": 14, "gamma": 2, "theta": 0.9)"), "The largest stable K is 13."},
      {sessions_of(poisson, R"("tokens": 2, "gamma": 20, "theta": 0.99)"), "No K is stable"},
      {sessions_of(poisson, R"("tokens": 2, "gamma": 2, "theta": 1)"), "never return its token"},
      {sessions_of(poisson, R"("tokens": 2, "gamma": 2, "theta": 0.5, "requests": 3)"), "exactly one"},
      {sessions_of(poisson, R"("tokens": 2, "gamma": 2, "requests": {"type": "poisson", "mean": 3})"),
       "arrivals.requests"},
      {sessions_of(poisson, R"("tokens": 2, "gamma": 2, "requests": {"type": "zeta", "s": 1.5})"),
       "its mean is infinite"},
      {sessions_of(poisson, R"("tokens": 40, "gamma": 2, "requests": 10)"), "The largest stable K is 5."},
      {served_by(R"(300, "servers": 2)"), "makes the load 1.5"},
      {served_by(R"(1, "servers": 0)"), "servers is 0"},
      {served_by(R"(1, "measure": ["time_to_overflow"])"), "never overflows"},
      {served_by(R"(1, "measure": ["age"])"), "it can measure: wait, queue, time_to_overflow."},
      {fed_by(R"({"type": "poisson", "rate": 8})"), "Bring the rate below 8"},
      {fed_by(R"({"type": "token_session"})"), "token_sessions"},
      {fed_by(R"({"type": "map", "D0": [[-1, 0], [0.1, -0.3]], "D1": [[0, 1], [0.5, 0.15]]})"),
       "row 2 of D0 + D1 sums to 0.45"},
      {fed_by(R"({"type": "map", "D0": [[-1, 0], [0, -1]], "D1": [[1, 0], [0, 1]]})"), "never reach each other"},
      {fed_by(R"({"type": "map", "D0": [[-1, 0], [0, 0]], "D1": [[0, 1], [0, 0]]})"), "brings an arrival"},
      {fed_by(R"({"type": "map", "D0": [[1]], "D1": [[-1]]})"), "arrivals.D1[0][0] is -1"},
      {served_by(R"({"type": "ph", "beta": [1, 0], "S": [[-1, 2], [0, -1]]})"), "row 1 of S sums to 1"},
      {served_by(R"({"type": "ph", "beta": [1, 0], "S": [[-1, 1], [1, -1]]})"), "never ends"},
      {served_by(R"({"type": "exponential", "rate": 1, "mean": 1})"), "exactly one"},
      {served_by(R"({"type": "semi_markov", "transitions": [[0, 1], [1, 0]], "times": [1]})"), "one law for each"},
  };
  for (const auto& row : rows) {
    std::string message = "accepted";
    try {
      read_model(row.first);
    } catch (const InputError& error) {
      message = error.what();
    }
    CHECK_MESSAGE(message.find(row.second) != std::string::npos, message);
  }
}

TEST_CASE("the phases of a session have the law of its size") {
  for (const char* size :
       {"1", "4", R"({"type": "geometric", "mean": 5, "shift": 3})", R"({"type": "poisson", "mean": 4, "shift": 1})",
        R"({"type": "negative_binomial", "r": 3, "mean": 6, "shift": 1})", R"({"type": "pmf", "p": [0, 0.2, 0, 0.8]})",
        R"({"type": "mixture", "weights": [0.3, 0.7], "of": [0, {"type": "geometric", "mean": 2}], "shift": 1})"}) {
    INFO(std::string(size));
    const Model model = read_model(sessions_of(R"({"type": "poisson", "rate": 1})",
                                               std::string(R"("tokens": 2, "gamma": 2, "requests": )") + size));
    const TokenGate& gate = *model.continuous()->gate;
    const SessionPhases phases = session_phases(gate).value();
    const PhaseType law(phases.beta, phases.s, phases.exit);
    for (int n = 1; n < 20; ++n) CHECK(law.pmf(n) == within(1e-12, gate.requests->pmf(n)));
  }
}

TEST_CASE("a load that cannot be computed is not guessed") {
  const Model model = read_model(sessions_of(R"({"type": "map", "D0": [[-3, 1], [1, -2]], "D1": [[2, 0], [0, 1]]})",
                                             R"("tokens": 9, "gamma": 2, "requests": 50)"));
  CHECK(std::isnan(model.load));
  CHECK(model.warnings.at(0).find("at most 2.25") != std::string::npos);
  CHECK(model.of_open_stability.size() == 1);
}

TEST_CASE("a generator that misses by rounding is mended with a warning") {
  const Model model = read_model(fed_by(R"({"type": "map", "D0": [[-1]], "D1": [[0.999]]})"));
  CHECK(model.warnings.size() == 1);
  CHECK(model.continuous()->arrivals.d0[0][0] == -0.999);
}

TEST_CASE("the grid of tail curves rises from well below one service to far beyond it") {
  const std::vector<double> grid =
      tail_grid(*read_model(served_by(R"({"type": "exponential", "mean": 3})")).continuous());
  CHECK(grid.front() == 0.03125);
  CHECK(grid[grid_steps_per_octave] == 0.0625);
  CHECK(grid.back() > 1e8);
  CHECK(std::is_sorted(grid.begin(), grid.end()));
}

}  // namespace slotq
