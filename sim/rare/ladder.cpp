#include "sim/rare/ladder.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {

Ladder::Ladder(const SlottedQueue& queue, const Potential& potential, const Survey& survey) : potential_(potential) {
  if (survey.empty()) return;
  double packets = 0;
  std::vector<double> heights;
  for (const SurveyedSlot& slot : survey) {
    if (slot.has_time_to_spare) packets += slot.packets / static_cast<double>(survey.size());
    heights.push_back(slot.packets + slot.chains);
  }
  // The number of busy servers is taken to be Poisson. Its mean then rises geometrically with the rung, up to the
  // number of servers.
  const auto typical_height = [&](double share) {
    return potential.chain_mean(share) + packets * std::pow(offered_load(queue), -share);
  };
  if (typical_height(1) <= upper_quantile(heights, least_met_share)) return;
  for (std::size_t rung = 1; rung <= rungs; ++rung)
    levels_.push_back(typical_height((static_cast<double>(rung) - 0.5) / rungs));
}

std::size_t Ladder::rung_of(const Path& path) const {
  if (!is_needed()) return rungs;
  return std::upper_bound(levels_.begin(), levels_.end(), height_of(path)) - levels_.begin();
}

double Ladder::correction(const Path& path) const {
  if (!is_needed()) return 0;
  const double height = height_of(path);
  double sum = 0;
  for (const double level : levels_) sum += std::max(0.0, level - height);
  return sum / rungs;
}

}  // namespace slotq::sim
