// M/M/1 at load 0.9 on one core. Both sides keep the time-averaged content and a histogram of the delays.
#include <benchmark/benchmark.h>

#include <cstdint>
#include <deque>
#include <functional>
#include <queue>
#include <random>
#include <utility>
#include <vector>

#include "model/read_model.hpp"
#include "sim/jobs/threads.hpp"
#include "sim/simulate.hpp"

namespace {

constexpr double arrival_rate = 0.9;
constexpr double duration = 2e7;

void report(benchmark::State& state, double mean_delay) {
  state.counters["customers"] = {arrival_rate * duration, benchmark::Counter::kIsIterationInvariantRate};
  state.counters["mean_delay"] = mean_delay;  // exactly 10
}

// The whole job: the time includes the pilot run, the warm-ups and the estimates, whose customers are not counted.
void mm1_slotq(benchmark::State& state) {
  const slotq::Model model = slotq::read_model(R"({"time": "continuous",
      "arrivals": {"type": "poisson", "rate": 0.9}, "service": {"type": "exponential", "mean": 1}})");
  slotq::sim::Simulation result;
  for ([[maybe_unused]] auto iteration : state)
    slotq::sim::with_threads(1, [&] { result = slotq::sim::simulate(model, {.budget = {.length = duration}}); });
  report(state, result.estimates.metrics.at("delay.mean").value);
}

void add_to(std::vector<double>& bins, std::size_t bin, double weight) {
  if (bin >= bins.size()) bins.resize(2 * bin + 1);
  bins[bin] += weight;
}

// The loop of the textbooks: a heap of events, std::mt19937_64 and the standard distributions.
double event_list_loop(std::uint64_t seed) {
  using Event = std::pair<double, bool>;  // the time, and whether it is an arrival
  std::mt19937_64 random(seed);
  std::exponential_distribution<double> gap(arrival_rate);
  std::exponential_distribution<double> service(1);
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events;
  std::deque<double> arrival_times;
  std::vector<double> content;
  std::vector<double> delays;
  double delay_sum = 0;
  double served = 0;
  events.emplace(gap(random), true);
  for (double now = 0; now < duration;) {
    const auto [time, is_arrival] = events.top();
    events.pop();
    add_to(content, arrival_times.size(), time - now);
    now = time;
    if (is_arrival) {
      arrival_times.push_back(now);
      events.emplace(now + gap(random), true);
      if (arrival_times.size() == 1) events.emplace(now + service(random), false);
    } else {
      const double delay = now - arrival_times.front();
      arrival_times.pop_front();
      add_to(delays, static_cast<std::size_t>(8 * delay), 1);
      delay_sum += delay;
      ++served;
      if (!arrival_times.empty()) events.emplace(now + service(random), false);
    }
  }
  benchmark::DoNotOptimize(content.data());
  benchmark::DoNotOptimize(delays.data());
  return delay_sum / served;
}

void mm1_event_list(benchmark::State& state) {
  double mean_delay = 0;
  std::uint64_t seed = 0;
  for ([[maybe_unused]] auto iteration : state) mean_delay = event_list_loop(++seed);
  report(state, mean_delay);
}

BENCHMARK(mm1_slotq)->Unit(benchmark::kMillisecond);
BENCHMARK(mm1_event_list)->Unit(benchmark::kMillisecond);

}  // namespace
