#include "sim/rare/survey.hpp"

#include <cmath>

#include "sim/rare/scope.hpp"

namespace slotq::sim {
namespace {

bool can_hold_packets(const std::optional<Policy>& policy) { return policy && policy->n != 1 && policy->t != 0; }

}  // namespace

bool needs_survey(const Model& model) {
  const Features used = model.features();
  const Features surveyed{modulated_arrivals, dbmap_arrivals, several_servers, work_line};
  return std::find_first_of(used.begin(), used.end(), surveyed.begin(), surveyed.end()) != used.end();
}

std::vector<double> room_by_line_state(const SlottedQueue& queue) {
  std::vector<double> room(queue.line.states(), queue.servers.count > 1 ? static_cast<double>(queue.servers.count) : 0);
  const double mean_service = offered_work(queue) / arrival_rate(queue.arrivals);
  for (std::size_t state = 0; state < queue.line.work.size(); ++state)
    room[state] = queue.line.work[state].mean() / mean_service;
  return room;
}

bool has_time_to_spare(const Path& path, const std::vector<double>& room_by_line_state) {
  return path.station.phase() != Phase::accumulating &&
         static_cast<double>(path.station.content()) <= room_by_line_state[path.inputs.line_state()];
}

Survey survey_of(const Model& model, const TrueLaws& laws, const Potential& potential) {
  if (!needs_survey(model)) return {};
  constexpr double most_slots = 200 / least_met_share;  // a state that is just met is seen in 200 slots
  constexpr double fewest_slots = most_slots / 10;      // however costly a slot is
  constexpr double most_cost = 10 * most_slots;         // a few hundredths of the shortest run
  const SlottedQueue& queue = *model.slotted();
  const double slots = std::clamp(most_cost / slot_cost(queue), fewest_slots, most_slots);
  Pcg random = StreamKey{}.stream(Purpose::warmup);
  Path path(model, laws, random);
  constexpr double warmup_share = 0.1;  // the sources start stationary, so only the servers have to fill
  path.warm_up({.warmup = warmup_share * slots});

  const std::vector<double> room = room_by_line_state(queue);
  Survey survey(static_cast<std::size_t>(slots));
  double empty = 0;
  for (SurveyedSlot& slot : survey) {
    path.advance();
    slot = {path.station.content(), has_time_to_spare(path, room), potential.of_packets(path),
            potential.of_chains(path)};
    if (slot.content == 0) ++empty;
  }
  if (can_hold_packets(queue.policy) && empty < least_met_share * slots)
    throw RareObstacle("the system is so seldom empty that the waits under its policy would be missed");
  return survey;
}

}  // namespace slotq::sim
