#include "app/study/differences.hpp"

#include <algorithm>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

#include "model/catalogue.hpp"

namespace slotq::study {
namespace {

// With this many pairs the t interval is only 7% wider than if the variance were known.
constexpr std::size_t pairs = 20;
// The error bar comes from the pairs, so each run needs only a few replications, and pays for few warm-ups.
constexpr std::int64_t replications_a_run = 5;
// 2^64 over the golden ratio. Its multiples lie far apart, and far from the seeds that people choose.
constexpr std::uint64_t seed_stride = 0x9E3779B97F4A7C15U;
constexpr double outside_interval = 0.05;  // every interval of a result is one of 95%

std::map<std::string, sim::Estimate> paired_differences(const Result& first, const Result& second,
                                                        const sim::SimulateOptions& options) {
  const sim::Simulation& a = first.simulated.value();
  const sim::Simulation& b = second.simulated.value();
  sim::SimulateOptions paired = options;
  paired.progress = {};
  paired.rare.reset();
  // With one warm-up and one length, both models measure the same stretch of the same streams.
  const double measured = options.budget.precision ? a.length : a.plan.length_of_first(a.plan.replications);
  const double one_slot_each = static_cast<double>(replications_a_run) * pairs;
  const double length = a.plan.slotted ? std::max(measured, one_slot_each) : measured;
  paired.budget = {.length = a.plan.slotted ? std::floor(length / pairs) : length / pairs,
                   .replications = replications_a_run,
                   .warmup = std::max(a.plan.warmup, b.plan.warmup)};
  const Catalogue catalogue = catalogue_of(second.model);
  std::map<std::string, std::vector<double>> gaps;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    if (is_raised(options.stop)) return {};
    paired.seed = options.seed + seed_stride * (pair + 1);
    const sim::Estimates from = sim::simulate(first.model, paired).estimates;
    for (const auto& [name, to] : sim::simulate(second.model, paired).estimates.metrics)
      if (from.metrics.contains(name) && catalogue.is_average(name))
        gaps[name].push_back(to.value - from.metrics.at(name).value);
  }
  if (is_raised(options.stop)) return {};
  std::map<std::string, sim::Estimate> differences;
  for (const auto& [name, values] : gaps) {
    if (values.size() < pairs || !a.estimates.metrics.contains(name) || !b.estimates.metrics.contains(name)) continue;
    const auto [mean, variance] = boost::math::statistics::mean_and_sample_variance(values);
    const double error = std::sqrt(variance / pairs);
    const double half_width = sim::critical_t(pairs - 1, outside_interval) * error;
    const std::string& warning = a.estimates.metrics.at(name).warning;
    differences[name] = {.value = mean,
                         .std_error = error,
                         .low = mean - half_width,
                         .high = mean + half_width,
                         .degrees_of_freedom = pairs - 1,
                         .warning = warning.empty() ? b.estimates.metrics.at(name).warning : warning};
  }
  return differences;
}

}  // namespace

Differences differences_between(const Result& first, const Result& second, const sim::SimulateOptions& options) {
  Differences differences;
  const Catalogue catalogue = catalogue_of(second.model);
  if (first.exact && second.exact)
    for (const auto& [name, known] : second.exact->metrics)
      if (first.exact->metrics.contains(name) && catalogue.is_average(name))
        differences.exact[name] = known.value - first.exact->metrics.at(name).value;
  if (first.simulated && second.simulated && first.simulated->plan.slotted == second.simulated->plan.slotted)
    differences.simulated = paired_differences(first, second, options);
  return differences;
}

}  // namespace slotq::study
