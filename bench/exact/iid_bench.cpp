// The exact side for independent arrivals, on the models of the thesis's figures.
#include <benchmark/benchmark.h>

#include <string>

#include "analytic/solve.hpp"
#include "model/read_model.hpp"

namespace {

std::string fig_6_9(const std::string& discipline) {
  return R"({"arrivals": {"type": "two_class", "total": {"type": "binomial", "n": 16, "mean": 0.6}, "high_share": 0.15},
             "service": {"type": "poisson", "mean": 1.5, "shift": 1}, "discipline": )" +
         discipline + "}";
}

constexpr const char* fig_7_16 = R"({"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.3}},
    "service": {"type": "geometric", "mean": 1.5, "shift": 1}, "policy": {"N": 400, "T": 1000}})";
constexpr const char* fig_7_18 = R"({"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.4}},
    "service": {"type": "poisson", "mean": 1.5, "shift": 1}, "policy": {"N": 41, "T": 100}})";

// With the argument 0 every metric; with 1 also every distribution, to a tail of 1e-12.
void solve_iid(benchmark::State& state, const std::string& text) {
  const slotq::Model model = slotq::read_model(text);
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(slotq::analytic::solve(model, {.distributions = state.range(0) == 1}));
}

void with_and_without_lists(benchmark::internal::Benchmark* run) {
  run->ArgName("distributions")->Arg(0)->Arg(1)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(solve_iid, fig_6_9, fig_6_9(R"({"type": "reservation"})"))->Apply(with_and_without_lists);
BENCHMARK_CAPTURE(solve_iid, 15_reservations, fig_6_9(R"({"type": "reservation", "count": 15})"))
    ->Apply(with_and_without_lists);
BENCHMARK_CAPTURE(solve_iid, priority, fig_6_9(R"({"type": "priority"})"))->Apply(with_and_without_lists);
BENCHMARK_CAPTURE(solve_iid, fig_7_16, fig_7_16)->Apply(with_and_without_lists);
BENCHMARK_CAPTURE(solve_iid, fig_7_18, fig_7_18)->Apply(with_and_without_lists);

}  // namespace
