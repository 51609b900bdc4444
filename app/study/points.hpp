#pragma once

#include <functional>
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

// What the points of a study come to together.
struct Summary {
  bool partial = false;              // a stop cut the study short
  std::optional<Verdict> verdict{};  // the worst of the points that have both sides

  void include(Verdict of_point) { verdict = worse_of(verdict.value_or(Verdict::agree), of_point); }
};

// A study keeps no point's whole result, since a large grid of them would fill the memory. It hands each point to
// this function as soon as it is done, one at a time and in no fixed order.
using VisitPoint = std::function<void(const Point&)>;

using RunPoint = std::function<Result(const Model&, const RunOptions&)>;

// The loop that all studies share. It runs the points in parallel, all with one seed, and gives each to `take`, one at
// a time. A point whose model is invalid, unstable or too large to simulate gets an error and the rest go on. Throws
// if no point is valid or unstable.
Summary run_points(const Sweep& plan, const std::function<void(Point)>& take, const RunPoint& run_point = run);

}  // namespace slotq::study
