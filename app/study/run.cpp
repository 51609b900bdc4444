#include "app/study/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "analytic/solve.hpp"
#include "model/catalogue.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// Exact lists end here at the latest, which leaves their arithmetic some room above the least double, about 1e-308.
constexpr double least_tail_to = 1e-280;
// The exact tail is listed this many times deeper than a far tail is simulated, so that it covers all of that one.
constexpr double depth_beyond_rare = 100;

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

sim::SimulateOptions options_for_simulator(const RunOptions& options) {
  sim::SimulateOptions simulate = options.simulate;
  if (options.progress) simulate.progress = [&options](double share) { options.progress(ShareDone{share}); };
  return simulate;
}

analytic::SolveOptions options_for_solver(const RunOptions& options) {
  analytic::SolveOptions solve = options.solve;
  if (solve.stop == nullptr) solve.stop = options.simulate.stop;
  if (options.progress) solve.progress = [&options](double operations) { options.progress(SolverWork{operations}); };
  if (options.simulated && is_raised(solve.stop)) {
    solve.stop = nullptr;
    solve.deadline = end_of_grace();
  }
  return solve;
}

// Against a deadline the moments come first, as one long list could take all the time.
analytic::Solution solve_in_time(const Model& model, const analytic::SolveOptions& options) {
  if (!options.deadline || !options.distributions) return analytic::solve(model, options);
  analytic::SolveOptions without_lists = options;
  without_lists.distributions = false;
  analytic::Solution moments = analytic::solve(model, without_lists);
  if (moments.partial) return moments;
  analytic::Solution whole = analytic::solve(model, options);
  if (whole.partial) whole.metrics.merge(moments.metrics);
  return whole;
}

analytic::Solution solve_for(const std::vector<std::string>& metrics, const Model& model,
                             analytic::SolveOptions options) {
  const bool may_list = std::exchange(options.distributions, false);
  const Catalogue catalogue = catalogue_of(model);
  options.costly_variances = std::any_of(metrics.begin(), metrics.end(), [&](const std::string& name) {
    const std::optional<Metric> metric = catalogue.metric(name);
    return metric && metric->statistic == Statistic::variance;
  });
  analytic::Solution without_lists = analytic::solve(model, options);
  const auto is_lacking = [&](const std::string& name) {
    return catalogue.metric(name) && !without_lists.metrics.contains(name);
  };
  if (!may_list || without_lists.partial || std::none_of(metrics.begin(), metrics.end(), is_lacking))
    return without_lists;
  options.distributions = true;
  return solve_in_time(model, options);
}

void add_iid_comparison(analytic::Solution& exact, const analytic::SolveOptions& options, Result& result) {
  Model independent = result.model;
  SlottedArrivals& arrivals = std::get<SlottedQueue>(independent.queue).arrivals;
  const TraceArrivals& measured = std::get<TraceArrivals>(result.model.slotted()->arrivals);
  if (!measured.if_iid) {
    const Coverage& comparison = TraceArrivals::iid_comparison();
    exact.notes.push_back(comparison.subject() + " " + comparison.objection(measured.features()) + ".");
    return;
  }
  arrivals = widened<SlottedArrivals>(*measured.if_iid);
  if (!independent.capacity() && is_saturated(independent.load)) {
    exact.notes.emplace_back("At this load, iid arrivals with the same counts a slot have no steady state to compare.");
    return;
  }
  result.if_iid = solve_in_time(independent, options);
  exact.partial = result.if_iid->partial;
  for (const std::string& note : result.if_iid->notes) exact.notes.push_back("For iid arrivals: " + note);
}

}  // namespace

Result run(const Model& model, const RunOptions& options) {
  if (!(options.solve.tail_to >= least_tail_to && options.solve.tail_to < 1))
    throw InputError(fmt::format("--tail-to is {:g}, but it must be a probability from {:g} to below 1, such as 1e-15.",
                                 options.solve.tail_to, least_tail_to));
  if (!(options.solve.work_limit > 0))
    throw InputError(
        fmt::format("--work-limit is {:g}, but it must be above 0, such as 1e11.", options.solve.work_limit));
  const StopScope unstoppable(nullptr);  // each side heeds the flag in its own way, and keeps what it has
  Result result{.model = model};
  if (options.simulated) {
    const Stopwatch stopwatch;
    result.simulated = sim::simulate(model, options_for_simulator(options));
    result.simulate_seconds = stopwatch.seconds();
  }
  const analytic::SolveOptions as_asked = options_for_solver(options);
  analytic::SolveOptions solve = as_asked;
  if (options.simulate.rare)
    solve.tail_to = std::clamp(options.simulate.rare->probability / depth_beyond_rare, least_tail_to, solve.tail_to);
  if (options.exact) {
    const Stopwatch stopwatch;
    result.exact = options.only_metrics ? solve_for(*options.only_metrics, model, solve) : solve_in_time(model, solve);
    if (model.has_trace()) add_iid_comparison(*result.exact, as_asked, result);
    result.solve_seconds = stopwatch.seconds();
  }
  judge_sides(result, options.false_alarm_rate);
  return result;
}

Deadline end_of_grace() {
  constexpr std::chrono::milliseconds grace{300};
  return std::chrono::steady_clock::now() + grace;
}

void judge_sides(Result& result, double false_alarm_rate) {
  if (result.exact && result.simulated && !result.model.has_trace())
    result.comparison = compare(*result.exact, result.simulated->estimates, false_alarm_rate);
}

void require_more_than_conservation(const Model& model, const analytic::Solution& solution) {
  const Catalogue catalogue = catalogue_of(model);
  if (solution.partial || !solution.distributions.empty()) return;
  for (const auto& entry : solution.metrics)
    if (catalogue.is_average(entry.first)) return;
  std::string message = "nothing exact is known about this model's content or delays.";
  for (const std::string& note : solution.notes) message += " " + note;
  throw std::runtime_error(message + " Use slotq run or slotq simulate.");
}

}  // namespace slotq::study
