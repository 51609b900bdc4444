#include "model/continuous.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace slotq {
namespace {

double row_sum(const std::vector<double>& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

// A grid starts this many octaves below the shortest time scale of its quantity.
constexpr int octaves_below = 6;

std::vector<double> grid_of_octaves(int first_octave, int last_octave) {
  std::vector<double> grid;
  for (int octave = first_octave; octave < last_octave; ++octave)
    for (int step = 0; step < grid_steps_per_octave; ++step)
      grid.push_back(std::ldexp(1 + static_cast<double>(step) / grid_steps_per_octave, octave));
  grid.push_back(std::ldexp(1.0, last_octave));
  return grid;
}

// The mean time between departures while all servers are busy.
double departure_gap(const ContinuousQueue& queue) {
  return queue.service.mean() / static_cast<double>(queue.usable_servers());
}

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

double arrival_rate(const ContinuousQueue& queue) {
  if (!queue.gate) return queue.arrivals.rate();
  return queue.occupancy ? queue.occupancy->admitted_rate / queue.gate->last_share() : NAN;
}

// At most every session is admitted, and at most every token is in use.
double arrival_rate_bound(const ContinuousQueue& queue) {
  if (queue.has_known_rate()) return arrival_rate(queue);
  const TokenGate& gate = *queue.gate;
  return std::min(queue.arrivals.rate() / gate.last_share(), static_cast<double>(gate.tokens) * gate.gamma);
}

std::vector<double> tail_grid(const ContinuousQueue& queue) {
  constexpr int octaves_above = 26;
  const double service = queue.service.mean();
  const double longest = queue.gate ? std::max(service, 1 / queue.gate->return_rate()) : service;
  return grid_of_octaves(std::ilogb(departure_gap(queue)) - octaves_below, std::ilogb(longest) + octaves_above);
}

std::vector<double> overflow_grid(const ContinuousQueue& queue, double longest) {
  constexpr int octaves_above = 40;  // no run has 2^40 arrivals
  constexpr int highest_octave = 1020;
  const double arrival_gap = 1 / arrival_rate_bound(queue);
  const int last_octave = std::ilogb(std::max(longest, std::ldexp(arrival_gap, octaves_above)));
  return grid_of_octaves(std::ilogb(std::min(arrival_gap, departure_gap(queue))) - octaves_below,
                         std::min(last_octave, highest_octave) + 1);
}

}  // namespace slotq
