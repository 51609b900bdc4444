#include "sim/continuous/jump_chain.hpp"

#include <algorithm>
#include <numeric>

namespace slotq::sim {

Choice::Choice(std::vector<double> weights)
    : only_(std::max_element(weights.begin(), weights.end()) - weights.begin()) {
  if (std::count_if(weights.begin(), weights.end(), [](double weight) { return weight > 0; }) == 1) return;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  table_.emplace(weights, weights.size());
}

JumpState::JumpState(const std::vector<double>& rates)
    : mean_stay(1 / std::accumulate(rates.begin(), rates.end(), 0.0)), leave(rates) {}

}  // namespace slotq::sim
