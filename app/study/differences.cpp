#include "app/study/differences.hpp"

#include <algorithm>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

#include "app/study/further_runs.hpp"
#include "model/catalogue.hpp"

namespace slotq::study {
namespace {

constexpr double outside_interval = 0.05;  // every interval of a result is one of 95%

std::map<std::string, sim::Estimate> paired_differences(const Result& first, const Result& second,
                                                        const sim::SimulateOptions& options) {
  const sim::Simulation& a = first.simulated.value();
  const sim::Simulation& b = second.simulated.value();
  const double warmup = std::max(a.plan.warmup, b.plan.warmup);
  const std::vector<sim::Estimates> from = further_runs(first.model, a, warmup, options);
  const std::vector<sim::Estimates> to = further_runs(second.model, a, warmup, options);
  const std::size_t pairs = std::min(from.size(), to.size());
  const Catalogue catalogue = catalogue_of(second.model);
  std::map<std::string, std::vector<double>> gaps;
  for (std::size_t pair = 0; pair < pairs; ++pair)
    for (const auto& [name, estimate] : to[pair].metrics)
      if (from[pair].metrics.contains(name) && catalogue.is_average(name))
        gaps[name].push_back(estimate.value - from[pair].metrics.at(name).value);
  const auto count = static_cast<double>(pairs);
  std::map<std::string, sim::Estimate> differences;
  for (const auto& [name, values] : gaps) {
    if (values.size() < pairs || !a.estimates.metrics.contains(name) || !b.estimates.metrics.contains(name)) continue;
    const auto [mean, variance] = boost::math::statistics::mean_and_sample_variance(values);
    const double error = std::sqrt(variance / count);
    const double half_width = sim::critical_t(count - 1, outside_interval) * error;
    const std::string& warning = a.estimates.metrics.at(name).warning;
    differences[name] = {.value = mean,
                         .std_error = error,
                         .low = mean - half_width,
                         .high = mean + half_width,
                         .degrees_of_freedom = count - 1,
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
