#include "app/study/quantile.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::study {

std::optional<double> quantile(const std::vector<double>& tail, const std::vector<double>& grid, double level) {
  constexpr double tail_rounding = 1e-12;  // a tail that is 1 - level but for this relative error counts as that
  const double beyond = (1 - level) * (1 + tail_rounding);
  const auto i = static_cast<std::size_t>(
      std::find_if(tail.begin(), tail.end(), [&](double p) { return p <= beyond; }) - tail.begin());
  if (i == tail.size()) return std::nullopt;
  if (grid.empty()) return static_cast<double>(i);
  if (tail[i] <= 0) return grid[i];
  const double x = i > 0 ? grid[i - 1] : 0;
  const double p = i > 0 ? tail[i - 1] : 1;
  return x + (grid[i] - x) * std::log(p / beyond) / std::log(p / tail[i]);
}

}  // namespace slotq::study
