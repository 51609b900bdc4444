#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "analytic/sessions/content_moments.hpp"
#include "analytic/solve.hpp"
#include "model/read_model.hpp"

namespace slotq {
namespace {

// Table 1 of Feyaerts et al.
Model table_1_model(std::int64_t states) {
  return read_model(fmt::format(R"~({{
    "params": {{"J": {}}},
    "arrivals": {{"type": "sessions", "kinds": [{{"starts": {{"type": "poisson", "mean": "1/3"}},
                                                "length": {{"type": "geometric", "mean": "10/9", "shift": 1}}}}]}},
    "line": {{"states": "J", "transitions": "0.15/(J - 1)", "rows": "fill_diagonal", "access": "1 - (i - 1)/(J - 1)"}}
  }})~",
                                states));
}

// From the model, the G matrix included.
void trains_mean_content(benchmark::State& state) {
  namespace sessions = analytic::sessions;
  const Model model = table_1_model(state.range(0));
  const SlottedQueue& queue = *model.slotted();
  double mean = 0;
  for ([[maybe_unused]] auto _ : state) {
    const sessions::SessionQueue solved(sessions::traffic_of(queue.arrivals, queue.service).value(), queue.line,
                                        analytic::SolveOptions{}.work_limit);
    mean = sessions::mean_content(solved).value;
    benchmark::DoNotOptimize(solved);
  }
  state.SetLabel(fmt::format("E[u] = {:.13g}", mean));
}

// Every metric, and the content, packet-delay and train-delay distributions down to 1e-12.
void trains_distributions(benchmark::State& state) {
  const Model model = table_1_model(state.range(0));
  for ([[maybe_unused]] auto _ : state) {
    const analytic::Solution solution = analytic::solve(model);
    if (!solution.notes.empty()) state.SkipWithError(solution.notes.front().c_str());
  }
}

}  // namespace

BENCHMARK(trains_mean_content)->ArgName("J")->Arg(5)->Arg(50)->Unit(benchmark::kMillisecond);
BENCHMARK(trains_distributions)->ArgName("J")->Arg(5)->Arg(50)->Unit(benchmark::kMillisecond);

}  // namespace slotq
