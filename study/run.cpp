#include "study/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "analytic/solve.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

template <class Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void add_iid_comparison(analytic::Solution& exact, const analytic::SolveOptions& options, Result& result) {
  Model independent = result.model;
  std::get<SlottedQueue>(independent.queue).trace.reset();
  if (!independent.capacity && is_saturated(independent.load)) {
    exact.notes.emplace_back("At this load, iid arrivals with the same counts a slot have no steady state to compare.");
    return;
  }
  result.if_iid = analytic::solve(independent, options);
  for (const std::string& note : result.if_iid->notes) exact.notes.push_back("For iid arrivals: " + note);
}

}  // namespace

Result run(const Model& model, const RunOptions& options) {
  if (!(options.solve.tail_to >= 1e-280 && options.solve.tail_to < 1))
    throw InputError(
        fmt::format("--tail-to is {:g}, but it must be a probability from 1e-280 to below 1, such as 1e-15.",
                    options.solve.tail_to));
  if (!(options.solve.work_limit > 0))
    throw InputError(
        fmt::format("--work-limit is {:g}, but it must be above 0, such as 1e11.", options.solve.work_limit));
  Result result{.model = model};
  if (options.simulated)
    result.simulate_seconds = seconds_for([&] { result.simulated = sim::simulate(model, options.simulate); });
  analytic::SolveOptions solve = options.solve;
  if (options.simulate.rare)
    solve.tail_to = std::clamp(options.simulate.rare->probability / 100, 1e-280, solve.tail_to);
  if (options.exact) result.solve_seconds = seconds_for([&] { result.exact = analytic::solve(model, solve); });
  if (result.exact && model.has_trace())
    result.solve_seconds += seconds_for([&] { add_iid_comparison(*result.exact, options.solve, result); });
  judge_sides(result, options.false_alarm_rate);
  return result;
}

void judge_sides(Result& result, double false_alarm_rate) {
  if (result.exact && result.simulated && !result.model.has_trace())
    result.comparison = compare(*result.exact, result.simulated->estimates, false_alarm_rate);
}

void require_more_than_conservation(const analytic::Solution& solution) {
  if (!solution.distributions.empty()) return;
  for (const auto& entry : solution.metrics)
    if ((entry.first.ends_with(".mean") && !entry.first.starts_with("line.")) || entry.first == "loss") return;
  std::string message = "nothing exact is known about this model's content or delays.";
  for (const std::string& note : solution.notes) message += " " + note;
  throw std::runtime_error(message + " Use slotq run or slotq simulate.");
}

}  // namespace slotq::study
