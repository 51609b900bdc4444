#include "sim/rare/rest_set.hpp"

#include <numeric>

namespace slotq::sim {

RestSet::RestSet(const SlottedQueue& queue, const Potential& potential, const Survey& survey, bool has_ladder,
                 bool high_only)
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
  largest_content_ = static_cast<std::int64_t>(upper_quantile(contents, least_met_share));
  largest_chains_ = upper_quantile(chains, least_met_share) + rounding;

  // A state's share in the far tail is about its probability times exp(its potential). The variance of the mean share
  // is estimated by batch means.
  constexpr double least_held_share = 0.9;  // nearer 1, the noise of the survey would decide
  constexpr std::size_t batches = 20;       // few and long, since a chain may be slow
  const double whole = potential.chain_cumulant();
  const double batch_length = static_cast<double>(survey.size()) / batches;
  std::vector<double> means(batches);
  for (std::size_t i = 0; i < survey.size(); ++i)
    if (survey[i].chains <= largest_chains_)
      means[i * batches / survey.size()] += std::exp(survey[i].chains - whole) / batch_length;
  const double held = std::accumulate(means.begin(), means.end(), 0.0) / batches;
  misses_chain_states_ = potential.chain_maximum() > largest_chains_ && held < least_held_share;
  for (const double mean : means)
    if (held > 0) variance_of_starts_ += batch_length * std::pow(mean / held - 1, 2) / (batches - 1);

  // With a ladder, the tilt can start well inside the usual states, so the set is made smaller and more excursions
  // leave it. The ladder does not know which contents are usual in each state of a chain, so with a chain the bound on
  // the content is not lowered.
  if (!has_ladder) return;
  constexpr double share_on_ladder = 0.05;
  if (misses_chain_states_) largest_chains_ = upper_quantile(chains, share_on_ladder) + rounding;
  if (potential.chain_maximum() <= potential.chain_mean(0) + rounding)
    largest_content_ = static_cast<std::int64_t>(upper_quantile(contents, share_on_ladder));
}

}  // namespace slotq::sim
