// The general solver, on the reference cases of the combined parts and on a large buffer under many sources.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "analytic/solve.hpp"
#include "model/read_model.hpp"

namespace slotq {
namespace {

// Every metric, and every distribution down to 1e-12.
void solve_in_full(benchmark::State& state, const std::string& text) {
  const Model model = read_model(text);
  for ([[maybe_unused]] auto _ : state) {
    const analytic::Solution solution = analytic::solve(model);
    const auto is_truncated = [](const auto& entry) { return entry.second.truncated; };
    if (!solution.distributions.contains("delay") || std::ranges::any_of(solution.distributions, is_truncated))
      state.SkipWithError("a list is missing or ends early");
  }
}

// They are on for 40 slots on average, and offer a load of 0.9.
void fifty_on_off_sources(benchmark::State& state) {
  solve_in_full(state, fmt::format(R"({{"capacity": {}, "arrivals": {{"type": "markov", "copies": 50,
      "transitions": [[0.999, 0.001], [0.024, 0.976]], "counts": [0, {{"type": "bernoulli", "p": 0.45}}]}}}})",
                                   state.range(0)));
}

bool register_cases() {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(SLOTQ_SOURCE_DIR "/tests/cases/parts"))
    files.insert(entry);
  for (const std::filesystem::path& file : files) {
    const std::string name = file.stem();
    if (name.starts_with("sim-") || name.starts_with("continuous-")) continue;
    const std::string model = nlohmann::json::parse(std::ifstream(file))["model"].dump();
    benchmark::RegisterBenchmark(("parts/" + name).c_str(), solve_in_full, model)->Unit(benchmark::kMillisecond);
  }
  return true;
}

[[maybe_unused]] const bool cases_are_registered = register_cases();

}  // namespace

BENCHMARK(fifty_on_off_sources)
    ->ArgName("capacity")
    ->Arg(250)
    ->Arg(500)
    ->Arg(1000)
    ->Arg(2000)
    ->Unit(benchmark::kMillisecond);

}  // namespace slotq
