#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/study/grid.hpp"
#include "app/study/run.hpp"
#include "model/model_file.hpp"

namespace slotq::study {

// Every model at every point of a grid. A model ignores a param that only others have.
struct Sweep {
  std::vector<ModelFile> models;
  Overrides overrides{};
  std::vector<Axis> axes{};
  RunOptions options{};  // its false-alarm rate holds for the whole sweep

  [[nodiscard]] std::size_t size() const;
  // Throws UnstableModel or another InputError, or Stopped once the simulation's stop flag is raised.
  [[nodiscard]] Model model_at(std::size_t model, const Params& point) const;
};

struct Point {
  std::size_t index = 0;  // by model, then by grid point
  std::size_t model = 0;
  Params grid{};
  std::optional<Result> result{};
  std::string error{};  // if there is no result
  std::optional<double> unstable_load{};
};

using RunPoint = std::function<Result(const Model&, const RunOptions&)>;
using VisitPoint = std::function<void(Point&)>;

// Runs the points in parallel, all with one seed, and hands each to `visit`, one at a time and in no fixed order.
// A point whose model is invalid, unstable or too large to simulate gets an error and the rest go on. Throws if no
// point is valid or unstable. Returns false if it was stopped early.
bool sweep(const Sweep& plan, const VisitPoint& visit, const RunPoint& run_point = run);

// The estimates of the second model's means less the first's, from pairs of runs on common random numbers.
// The two results give the warm-up and the length. After a stop there are none.
std::map<std::string, sim::Estimate> paired_differences(const Result& first, const Result& second,
                                                        const sim::SimulateOptions& options);

}  // namespace slotq::study
