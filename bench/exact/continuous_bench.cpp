// The exact side in continuous time, with every distribution that the default work limit allows.
#include <benchmark/benchmark.h>

#include <string>

#include "analytic/solve.hpp"
#include "model/read_model.hpp"

namespace {

// Dudin and Lee's section 5.1, with the MAP of correlation 0.3. Twelve tokens make the load 0.96.
std::string token_sessions(const std::string& tokens) {
  return R"({"time": "continuous", "service": {"type": "erlang", "k": 2, "rate": 16},
    "arrivals": {"type": "token_sessions", "gamma": 2, "theta": 0.9, "starts": {"type": "map",
      "D0": [[-5.11, 0.08, 0.07], [0.029, -0.446, 0.04], [0.06, 0.08, -0.35]],
      "D1": [[4.85, 0.09, 0.02], [0.007, 0.333, 0.037], [0, 0.05, 0.16]]}, "tokens": )" +
         tokens + "}}";
}

std::string three_states(const std::string& times, const std::string& rest = "") {
  return R"({"time": "continuous", "arrivals": {"type": "poisson", "rate": 1.1}, "capacity": 300, "service":
    {"type": "semi_markov", "transitions": [[0.6, 0.3, 0.1], [0.2, 0.7, 0.1], [0.3, 0.3, 0.4]], "times": )" +
         times + "}" + rest + "}";
}

constexpr const char* mixed_laws = R"([{"type": "gamma", "shape": 2.5, "mean": 0.6},
    {"type": "uniform", "min": 0.5, "max": 1.5}, {"type": "lognormal", "mu": 0, "sigma": 0.6}])";
constexpr const char* packet_sizes = R"([{"type": "deterministic", "value": 0.04},
    {"type": "deterministic", "value": 1.5}, {"type": "deterministic", "value": 0.576}])";
constexpr const char* phase_types = R"([{"type": "exponential", "mean": 0.5}, {"type": "erlang", "k": 4, "mean": 1},
    {"type": "hyperexponential", "weights": [0.8, 0.2], "rates": [2, 0.25]}])";
constexpr const char* from_half_full = R"(, "transient": {"times": [10], "content": 150})";

void solve_continuous(benchmark::State& state, const std::string& text) {
  const slotq::Model model = slotq::read_model(text);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(slotq::analytic::solve(model));
}

BENCHMARK_CAPTURE(solve_continuous, 6_tokens, token_sessions("6"))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(solve_continuous, 12_tokens, token_sessions("12"))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(solve_continuous, b_300_mixed_laws, three_states(mixed_laws))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(solve_continuous, b_300_packet_sizes, three_states(packet_sizes))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(solve_continuous, b_300_phase_types, three_states(phase_types))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(solve_continuous, b_300_transient, three_states(mixed_laws, from_half_full))
    ->Unit(benchmark::kMillisecond);

}  // namespace
