#include "sim/rare/rest_set.hpp"

namespace slotq::sim {

RestSet::RestSet(const SlottedQueue& queue, const Potential& potential, const Survey& survey, bool high_only)
    : potential_(potential), high_only_(high_only) {
  if (survey.empty()) return;
  room_ = room_by_line_state(queue);
  std::vector<double> contents;
  std::vector<double> chains;
  for (const SurveyedSlot& slot : survey) {
    if (!slot.has_time_to_spare) continue;
    contents.push_back(static_cast<double>(slot.content));
    chains.push_back(slot.chains);
  }
  if (contents.empty()) throw NoTilt("the servers had no time to spare in a trial run");
  constexpr double rounding = 1e-9;  // the sum over the copies of a source has no fixed order
  largest_content_ = static_cast<std::int64_t>(largest_met(contents));
  largest_chains_ = largest_met(chains) + rounding;

  // A state's share in the far tail is about its probability times exp(its potential).
  constexpr double least_held_share = 0.9;  // nearer 1, the noise of the survey would decide
  const double whole = potential.chain_cumulant(1);
  double held = 0;
  for (const SurveyedSlot& slot : survey)
    if (slot.chains <= largest_chains_) held += std::exp(slot.chains - whole) / static_cast<double>(survey.size());
  misses_chain_states_ = potential.chain_maximum() > largest_chains_ && held < least_held_share;
}

}  // namespace slotq::sim
