#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "app/study/goal.hpp"
#include "app/study/points.hpp"

namespace slotq::study {

struct Optimum {
  std::vector<std::optional<Score>> scores;  // by point; none where the formulas have no value
  std::optional<std::size_t> best{};
  std::vector<std::size_t> rivals{};  // points that the simulation cannot tell from the best
  Summary summary{};
};

// Searches the grid. A point is simulated only if a metric of the goal has no exact value there.
Optimum optimize(const Sweep& plan, const Goal& goal, const VisitPoint& visit);

// What several searches come to together.
struct Searches {
  Summary summary{};
  double false_alarm_rate = 0;  // of each search
};

// It is called after the last point of a search, and before the first of the next.
using VisitOptimum = std::function<void(double value, const Optimum&)>;

// Searches the grid once for each value of a further param. The points of each search are numbered from 0.
Searches optimize_for_each(Sweep plan, const Goal& goal, const Axis& for_each, const VisitPoint& visit_point,
                           const VisitOptimum& visit_optimum);

}  // namespace slotq::study
