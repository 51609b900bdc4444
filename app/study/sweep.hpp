#pragma once

#include <cstddef>
#include <map>

#include "app/study/differences.hpp"
#include "app/study/points.hpp"

namespace slotq::study {

// A larger study reports no distributions, since their lists would make up nearly all of its result.
inline constexpr std::size_t most_points_with_distributions = 200;

struct SweepResult {
  Summary summary;
  // For each point of a later model, by its index: its averages less those of the first model at the same params.
  std::map<std::size_t, Differences> differences{};
};

// Runs every model at every point of the grid. Throws as run_points() does.
SweepResult sweep(Sweep plan, const VisitPoint& visit);

}  // namespace slotq::study
