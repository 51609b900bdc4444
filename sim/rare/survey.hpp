#pragma once

#include <algorithm>
#include <vector>

#include "sim/rare/potential.hpp"

namespace slotq::sim {

// One slot of a short run under the true laws, which shows what states a plain path meets.
struct SurveyedSlot {
  std::int64_t content;
  bool has_time_to_spare;
  double packets;  // the terms of the potential
  double chains;
};
using Survey = std::vector<SurveyedSlot>;

// A state counts as met if a plain path is beyond it in at least this share of its slots. Each replication then sees
// it many times.
inline constexpr double least_met_share = 1e-3;

// One server that does a unit a slot, fed by no Markov source, needs none. It is idle just when it is empty, and that
// is often.
bool needs_survey(const Model& model);

// The run has streams of its own, so it depends on the model alone. It is empty if none is needed.
//
// Throws RareObstacle if the servers have a policy and seldom go off. A long wait for them to go on again may then make
// the tail, and neither method would find it.
Survey survey_of(const Model& model, const TrueLaws& laws, const Potential& potential);

// Whether the servers can, on average, take on all that is present in the next slot, and no policy holds it back.
bool has_time_to_spare(const Path& path, const std::vector<double>& room_by_line_state);
// That number of packets.
std::vector<double> room_by_line_state(const SlottedQueue& queue);

// The value that this share of the values lie above.
inline double upper_quantile(std::vector<double> values, double share) {
  const auto place = values.end() - 1 - static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace slotq::sim
