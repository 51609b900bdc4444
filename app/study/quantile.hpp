#pragma once

#include <optional>
#include <vector>

namespace slotq::study {

// The least value x with P(X <= x) >= level, from tail[i] = P(X > i). With a grid, tail[i] = P(X > grid[i]), and
// the logarithm of the tail is interpolated between the points. Nothing if the list ends before the level.
std::optional<double> quantile(const std::vector<double>& tail, const std::vector<double>& grid, double level);

}  // namespace slotq::study
