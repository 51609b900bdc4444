#include "app/study/points.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <mutex>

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
  constexpr std::size_t tries = 200;  // spread over the grid, since reading all of a large one would take seconds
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

Summary run_points(const Sweep& plan, const std::function<void(Point)>& take, const RunPoint& run_point) {
  const std::vector<Params> grid = grid_points(plan.axes);
  for (std::size_t model = 0; model < plan.models.size(); ++model) require_some_valid_point(plan, model, grid);
  const std::size_t size = plan.models.size() * grid.size();
  RunOptions options = plan.options;
  options.false_alarm_rate /= static_cast<double>(size);
  if (size > 1) options.progress = {};

  std::mutex mutex;
  std::size_t done = 0;
  Summary summary;
  tbb::parallel_for(std::size_t{0}, size, [&](std::size_t index) {
    Point point{.index = index, .model = index / grid.size(), .grid = grid[index % grid.size()]};
    std::optional<Model> model;
    std::unique_lock lock(mutex);
    try {
      model = plan.model_at(point.model, point.grid);
    } catch (const Stopped&) {
      summary.partial = true;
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
    } catch (const UnstableModel& unstable) {  // as only the simulation's pilot could tell
      if (plan.axes.empty()) throw;
      point.error = unstable.what();
      point.unstable_load = model.value().load;
    }
    lock.lock();
    if (point.result && point.result->partial()) summary.partial = true;
    if (point.result && point.result->comparison) summary.include(point.result->comparison->verdict);
    take(std::move(point));
    ++done;
    if (plan.options.progress) plan.options.progress(ShareDone{static_cast<double>(done) / static_cast<double>(size)});
  });
  return summary;
}

}  // namespace slotq::study
