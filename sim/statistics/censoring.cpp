#include "sim/statistics/censoring.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {

double mean_age(const Sample& durations) {
  if (durations.weight == 0 || durations.mean == 0) return 0;
  return (durations.m2 / durations.weight / durations.mean + durations.mean) / 2;
}

double overdue_time(const Pool& pool, const std::string& ratio) {
  const auto found = pool.ratios.find(ratio);
  return found == pool.ratios.end() ? 0 : found->second.x.sum;
}

CensoringBias censoring_bias(const Sample& durations, double warmup, double mean_replication_length) {
  CensoringBias bias;
  if (durations.most <= warmup) return bias;
  const double variance = durations.m2 / durations.weight;
  const auto add = [&](double value, double weight) {
    const double missed = weight / durations.weight * std::max(0.0, value - warmup) / mean_replication_length;
    bias.mean += missed * (value - durations.mean);
    bias.variance += missed * (std::pow(value - durations.mean, 2) - variance);
  };
  double value = 0;
  double unlisted_sum = durations.mean * durations.weight;
  for (std::size_t i = 0; i < durations.bins.size(); ++i) {
    value = durations.grid.empty() ? static_cast<double>(durations.value_of_bin(i))
                                   : std::min(durations.grid[i], durations.most);
    add(value, durations.bins[i]);
    unlisted_sum -= value * durations.bins[i];
  }
  if (durations.beyond == 0) return bias;
  // Of the values past the last bin only the mean is known. They are taken as exponential, at this many quantiles.
  constexpr int quantiles = 256;
  const double mean_excess = std::max(0.0, unlisted_sum / durations.beyond - value);
  for (int i = 0; i < quantiles; ++i)
    add(std::min(durations.most, value - mean_excess * std::log((i + 0.5) / quantiles)), durations.beyond / quantiles);
  return bias;
}

// A replication's finished cycles add up to its length, plus the age of the cycle at its start, less that at its end.
// An age's second moment, E[X^3] / (3 E[X]), is at most two thirds of the longest cycle times the mean age.
bool has_unseen_cycles(const Sample& cycles, const Pool& pool) {
  constexpr double standard_deviations = 4;
  const double age_variance = 2 * cycles.most * mean_age(cycles) / 3;
  const double noise = std::sqrt(2 * static_cast<double>(pool.replications) * age_variance);
  return pool.length - cycles.weight * cycles.mean > standard_deviations * noise;
}

}  // namespace slotq::sim
