#include "app/study/sweep.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>
#include <mutex>

#include "model/catalogue.hpp"
#include "model/document.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"
#include "sim/station/limits.hpp"

namespace slotq::study {
namespace {

bool declares_param(const ModelFile& file, const std::string& name) {
  const Document model = parse_document(file.text);
  for (std::size_t i = 0; i < model.keys.size(); ++i)
    if (const auto& names = model.children[i].keys; lower_case(model.keys[i]) == "params")
      return std::find(names.begin(), names.end(), name) != names.end();
  return false;
}

// A fault at every point is a fault of the command, and must end it before any work.
void require_some_valid_point(const Sweep& plan, std::size_t model, const std::vector<Params>& grid) {
  constexpr std::size_t tries = 200;
  const std::size_t step = (grid.size() + tries - 1) / tries;
  std::exception_ptr first_fault;
  for (std::size_t i = 0; i < grid.size(); i += step) {
    try {
      static_cast<void>(plan.model_at(model, grid[i]));
      return;
    } catch (const Stopped&) {
      return;  // every point will say so
    } catch (const UnstableModel&) {
      if (plan.axes.empty()) throw;
      return;
    } catch (const InputError&) {
      if (!first_fault) first_fault = std::current_exception();
    }
  }
  std::rethrow_exception(first_fault);
}

}  // namespace

std::size_t Sweep::size() const { return models.size() * grid_points(axes).size(); }

Model Sweep::model_at(std::size_t model, const Params& point) const {
  const StopScope stoppable(options.simulate.stop);
  throw_if_stopped();
  Overrides all = overrides;
  for (const auto& [name, value] : point) all[name] = fmt::format("{}", value);
  if (models.size() > 1)
    std::erase_if(all, [&](const auto& entry) {
      const auto declares = [&](const ModelFile& file) { return declares_param(file, entry.first); };
      return !declares(models[model]) && std::any_of(models.begin(), models.end(), declares);
    });
  return read_model(models[model], all);
}

bool sweep(const Sweep& plan, const VisitPoint& visit, const RunPoint& run_point) {
  const std::vector<Params> grid = grid_points(plan.axes);
  for (std::size_t model = 0; model < plan.models.size(); ++model) require_some_valid_point(plan, model, grid);
  const std::size_t size = plan.models.size() * grid.size();
  RunOptions options = plan.options;
  options.false_alarm_rate /= static_cast<double>(size);
  if (size > 1) options.simulate.progress = {};

  std::mutex mutex;
  std::size_t done = 0;
  bool whole = true;
  tbb::parallel_for(std::size_t{0}, size, [&](std::size_t index) {
    Point point{.index = index, .model = index / grid.size(), .grid = grid[index % grid.size()]};
    std::optional<Model> model;
    std::unique_lock lock(mutex);
    try {
      model = plan.model_at(point.model, point.grid);
    } catch (const Stopped&) {
      whole = false;
      point.error = "the sweep was cut short before this point.";
    } catch (const UnstableModel& unstable) {
      point.error = unstable.what();
      point.unstable_load = unstable.load();
    } catch (const InputError& error) {
      point.error = error.what();
    }
    lock.unlock();
    try {
      if (model) point.result = run_point(*model, options);
    } catch (const sim::TooLargeToSimulate& error) {
      if (size == 1) throw;
      point.error = error.what();
    }
    lock.lock();
    whole &= !(point.result && point.result->partial());
    visit(point);
    if (plan.options.simulate.progress)
      plan.options.simulate.progress(static_cast<double>(++done) / static_cast<double>(size));
  });
  return whole;
}

std::map<std::string, sim::Estimate> paired_differences(const Result& first, const Result& second,
                                                        const sim::SimulateOptions& options) {
  constexpr std::size_t pairs = 20;
  const sim::Simulation& a = first.simulated.value();
  const sim::Simulation& b = second.simulated.value();
  sim::SimulateOptions paired = options;
  paired.progress = {};
  paired.rare.reset();
  // With one warm-up and one length, both models measure the same stretch of the same streams.
  const double length = std::max(options.budget.precision ? a.length : a.plan.length_of_first(a.plan.replications),
                                 a.plan.slotted ? 5.0 * pairs : 0);
  paired.budget = {.length = a.plan.slotted ? std::floor(length / pairs) : length / pairs,
                   .replications = 5,
                   .warmup = std::max(a.plan.warmup, b.plan.warmup)};
  const Catalogue catalogue = catalogue_of(second.model);
  std::map<std::string, std::vector<double>> gaps;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    if (is_raised(options.stop)) return {};
    paired.seed = options.seed + 0x9E3779B97F4A7C15U * (pair + 1);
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
    const double half_width = sim::critical_t(pairs - 1, 0.05) * error;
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

}  // namespace slotq::study
