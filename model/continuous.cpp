#include "model/continuous.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/stop.hpp"

namespace slotq {
namespace {

double row_sum(const std::vector<double>& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

// A generator with no transition between states that are more than `reach` apart.
class BandedGenerator {
 public:
  BandedGenerator(std::size_t size, std::size_t reach) : size_(size), reach_(reach), rates_(size * (2 * reach + 1)) {}

  double& rate(std::size_t from, std::size_t to) { return rates_[from * 2 * reach_ + reach_ + to]; }

  // Proportional to the stationary vector, by the elimination of stationary_vector() kept inside the band.
  // Every state must lead to state 0.
  std::vector<double> weights() && {
    for (std::size_t last = size_ - 1; last > 0; --last) {
      throw_if_stopped();
      double outflow = 0;
      for (std::size_t j = first_in_band(last); j < last; ++j) outflow += rate(last, j);
      for (std::size_t i = first_in_band(last); i < last; ++i) {
        const double visits = rate(i, last) /= outflow;
        for (std::size_t j = first_in_band(last); j < last; ++j) rate(i, j) += visits * rate(last, j);
      }
    }
    std::vector<double> weight(size_);
    weight[0] = 1;
    for (std::size_t j = 1; j < size_; ++j) {
      for (std::size_t i = first_in_band(j); i < j; ++i) weight[j] += weight[i] * rate(i, j);
      if (const double large = weight[j]; large > 1e100)
        for (std::size_t i = 0; i <= j; ++i) weight[i] /= large;
    }
    return weight;
  }

 private:
  [[nodiscard]] std::size_t first_in_band(std::size_t state) const { return state - std::min(state, reach_); }

  std::size_t size_;
  std::size_t reach_;
  std::vector<double> rates_;
};

}  // namespace

Matrix MarkovArrivals::generator() const {
  Matrix sum = d0;
  for (std::size_t i = 0; i < phases(); ++i)
    for (std::size_t j = 0; j < phases(); ++j) sum[i][j] += d1[i][j];
  return sum;
}

double MarkovArrivals::rate() const {
  const std::vector<double> share = stationary_vector(generator());
  double sum = 0;
  for (std::size_t i = 0; i < phases(); ++i) sum += share[i] * row_sum(d1[i]);
  return sum;
}

double SemiMarkovService::mean() const {
  const std::vector<double> share = stationary_vector(transitions);
  double sum = 0;
  for (std::size_t i = 0; i < states(); ++i) sum += share[i] * moment(times[i], 1);
  return sum;
}

// The generator is B of Dudin and Lee's (4), on the phases that the MAP keeps visiting.
TokenOccupancy token_occupancy(const MarkovArrivals& starts, const TokenGate& gate) {
  const std::vector<std::size_t> phases = closed_classes(starts.generator()).front();
  const std::size_t width = phases.size();
  const auto tokens = static_cast<std::size_t>(gate.tokens);
  BandedGenerator chain((tokens + 1) * width, 2 * width);
  for (std::size_t k = 0; k <= tokens; ++k) {
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t from = k * width + i;
      if (k > 0) chain.rate(from, from - width) = static_cast<double>(k) * gate.return_rate();
      for (std::size_t j = 0; j < width; ++j) {
        chain.rate(from, k * width + j) += starts.d0[phases[i]][phases[j]];
        chain.rate(from, std::min(k + 1, tokens) * width + j) += starts.d1[phases[i]][phases[j]];
      }
    }
  }
  const std::vector<double> weight = std::move(chain).weights();
  const double total = row_sum(weight);
  TokenOccupancy occupancy{.in_use = std::vector<double>(tokens + 1)};
  for (std::size_t k = 0; k <= tokens; ++k) {
    for (std::size_t i = 0; i < width; ++i) {
      const double share = weight[k * width + i] / total;
      occupancy.in_use[k] += share;
      (k < tokens ? occupancy.admitted_rate : occupancy.rejected_rate) += share * row_sum(starts.d1[phases[i]]);
    }
  }
  return occupancy;
}

double arrival_rate(const ContinuousQueue& queue) {
  if (!queue.gate) return queue.arrivals.rate();
  return token_occupancy(queue.arrivals, *queue.gate).admitted_rate / (1 - queue.gate->theta);
}

std::vector<double> tail_grid(const ContinuousQueue& queue) {
  const double service = queue.service.mean();
  const double longest = queue.gate ? std::max(service, 1 / queue.gate->return_rate()) : service;
  const int last_octave = std::ilogb(longest) + 26;
  std::vector<double> grid;
  for (int octave = std::ilogb(service) - 6; octave < last_octave; ++octave)
    for (int step = 0; step < grid_steps_per_octave; ++step)
      grid.push_back(std::ldexp(1 + static_cast<double>(step) / grid_steps_per_octave, octave));
  grid.push_back(std::ldexp(1.0, last_octave));
  return grid;
}

}  // namespace slotq
