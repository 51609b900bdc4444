#pragma once

#include <algorithm>
#include <vector>

#include "sim/rare/potential.hpp"

namespace slotq::sim {

// One slot of a survey: a short trial run under the true laws, which shows the states that an untilted path visits.
struct SurveyedSlot {
  std::int64_t content;
  bool has_time_to_spare;
  double packets;  // the terms of the potential
  double chains;
};
using Survey = std::vector<SurveyedSlot>;

// A state counts as usual if an untilted path exceeds it in at least this share of its slots. Each replication then
// visits it many times.
inline constexpr double least_met_share = 1e-3;

// A single server that does at most one unit per slot, and has no Markov source, needs no survey. It is idle exactly
// when the system is empty, which happens often.
bool needs_survey(const Model& model);

// The run has streams of its own, so it depends on the model alone. It is empty if none is needed.
//
// Throws RareObstacle if the servers have a policy and seldom go off. A long wait for them to go on again may then make
// the tail, and neither method would find it.
Survey survey_of(const Model& model, const TrueLaws& laws, const Potential& potential);

// Whether the servers can, on average, take on all that is present in the next slot, and no policy holds it back.
bool has_time_to_spare(const Path& path, const std::vector<double>& room_by_line_state);
// The number of packets that the servers can take on in a slot, for each state of the line.
std::vector<double> room_by_line_state(const SlottedQueue& queue);

// The value that is exceeded by the given share of the values.
inline double upper_quantile(std::vector<double> values, double share) {
  const auto place = values.end() - 1 - static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace slotq::sim
