#include "analytic/continuous/qbd/level_walk.hpp"

#include <utility>

#include <cmath>
#include "analytic/continuous/poisson_weights.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr double move_overhead = 25;                // what starting a move's loop costs, in multiply-adds
constexpr double least_level_probability = 1e-290;  // its products would be subnormal, and slow

constexpr double share_of_depth = 1e-5;  // the steps that are left out move the last tail by at most this share
constexpr std::size_t most_steps = std::size_t{1} << 24;  // bounds the memory

Eigen::Map<Column> levels_from(std::vector<double>& levels, std::size_t first, std::size_t count) {
  return Column::Map(levels.data() + first, static_cast<Index>(count));
}

}  // namespace

LevelWalk::LevelWalk(const Blocks& blocks, double negligible, std::size_t top)
    : negligible_(negligible),
      top_(top),
      paces_(dense(blocks.paces)),
      moves_into_(blocks.phases()),
      now_(blocks.phases()),
      next_(blocks.phases()) {
  const Mat input = generator(blocks.input);
  const Mat service = generator(blocks.service);
  const Column when_busy = row_sums(blocks.down) - service.diagonal();
  const Column outflow = row_sums(blocks.up) - input.diagonal() + when_busy;
  rate_ = outflow.maxCoeff();
  for (Index to = 0; to < blocks.phases(); ++to) {
    idles_.push_back(when_busy(to) / rate_);
    for (Index from = 0; from < blocks.phases(); ++from) {
      const auto allow = [&](double rate, bool is_service, int shift) {
        if (rate > 0) moves_into_[to].push_back({static_cast<std::size_t>(from), is_service, shift, rate / rate_});
      };
      allow(from == to ? rate_ - outflow(to) : input(from, to), false, 0);
      allow(service(from, to), true, 0);
      allow(blocks.up(from, to), false, 1);
      allow(blocks.down(from, to), true, -1);
    }
  }
}

void LevelWalk::add(std::size_t level, const Row& probabilities) {
  for (Index phase = 0; phase < probabilities.size(); ++phase) {
    if (probabilities(phase) == 0) continue;
    now_[phase].resize(std::max(now_[phase].size(), level + 1));
    now_[phase][level] += probabilities(phase);
  }
}

double LevelWalk::cost(double time, double levels) const {
  double moves = 0;
  for (const std::vector<Move>& into : moves_into_) moves += static_cast<double>(into.size() + 1);
  return rate_ * time * moves * (levels + move_overhead);
}

void LevelWalk::add_move(const Move& move, std::vector<double>& levels) {
  std::vector<double>& source = now_[move.from];
  const Index slowed = move.is_service ? std::min(paces_.size(), std::ssize(source)) : 0;
  for (Index level = 1; level < slowed; ++level)
    levels[level + move.shift] += move.probability * paces_(level) * source[level];
  if (const std::size_t count = source.size() - slowed; count > 0)
    levels_from(levels, slowed + move.shift, count) += move.probability * levels_from(source, slowed, count);
}

void LevelWalk::step(WorkMeter& meter) {
  for (std::size_t to = 0; to < now_.size(); ++to) {
    std::size_t height = now_[to].size();
    for (const Move& move : moves_into_[to]) height = std::max(height, now_[move.from].size());
    meter.spend(static_cast<double>(moves_into_[to].size() + 1) * (static_cast<double>(height) + move_overhead));
    std::vector<double>& levels = next_[to];
    levels.assign(height + 1, 0);
    for (Index level = 0; level < std::min(paces_.size(), std::ssize(now_[to])); ++level)
      levels[level] = idles_[to] * (1 - paces_(level)) * now_[to][level];
    for (const Move& move : moves_into_[to]) add_move(move, levels);
    if (height > top_) levels[top_] += std::exchange(levels.back(), 0);
    while (!levels.empty() && levels.back() <= negligible_) levels.pop_back();
    for (std::size_t level = 0; level < levels.size() && levels[level] < least_level_probability; ++level)
      levels[level] = 0;
  }
  now_.swap(next_);
}

std::vector<std::vector<double>> LevelWalk::levels_at(const std::vector<double>& times, WorkMeter& meter) {
  meter.require(cost(times.back(), 1));
  std::vector<Band> steps;
  steps.reserve(times.size());
  for (const double time : times) steps.push_back(poisson_weights(rate_ * time, negligible_));
  std::vector<std::vector<double>> pmfs(times.size());
  for (std::size_t n = 0, first_open = 0; n < steps.back().end(); ++n, step(meter)) {
    while (steps[first_open].end() <= n) ++first_open;
    for (std::size_t i = first_open; i < times.size() && steps[i].first <= n; ++i) {
      for (std::vector<double>& levels : now_) {
        meter.spend(static_cast<double>(levels.size()));
        pmfs[i].resize(std::max(pmfs[i].size(), levels.size()));
        levels_from(pmfs[i], 0, levels.size()) += steps[i][n] * levels_from(levels, 0, levels.size());
      }
    }
  }
  return pmfs;
}

std::vector<double> LevelWalk::time_to_empty(Index final_phase, const std::vector<double>& grid, double depth,
                                             WorkMeter& meter) {
  Band survival;  // after each step
  while (survival.empty() || survival.p.back() > share_of_depth * depth) {
    double left = 0;
    for (Index phase = 0; phase < std::ssize(now_); ++phase) {
      std::vector<double>& levels = now_[phase];
      if (phase >= final_phase && !levels.empty()) levels[0] = 0;
      left += levels_from(levels, 0, levels.size()).sum();
    }
    if (survival.p.size() > most_steps) throw OutOfWork();
    survival.p.push_back(left);
    step(meter);
  }
  std::vector<double> tail;
  for (std::size_t point = 0; point < grid.size() && (tail.empty() || tail.back() >= share_of_depth * depth); ++point) {
    throw_if_stopped();
    const Band steps = poisson_weights(rate_ * grid[point], negligible_);
    tail.push_back(0);
    for (std::size_t n = steps.first; n < steps.end(); ++n) tail.back() += steps[n] * survival[n];
  }
  return tail;
}

// Takes the probability on the top level away, and returns its share of the whole.
double LevelWalk::remove_top() {
  double all = 0;
  double removed = 0;
  for (std::vector<double>& levels : now_) {
    all += levels_from(levels, 0, levels.size()).sum();
    if (levels.size() <= top_) continue;
    removed += levels.back();
    levels.pop_back();
  }
  return removed / all;
}

// Once the walk has reached its quasi-stationary distribution, every step ends it with the same probability, and the
// rest of the tail is geometric. The known mean guards against a hazard that has only seemed to settle.
std::vector<double> LevelWalk::time_to_top(double mean, const std::vector<double>& grid, double depth,
                                           WorkMeter& meter) {
  constexpr double tolerance = 1e-9;
  constexpr std::size_t steps_between_tests = 256;
  std::vector<double> survival{1};  // after each step
  std::vector<double> hazards;
  double steps_so_far = 0;  // their mean number
  for (bool has_settled = false; !has_settled && survival.back() > share_of_depth * depth;) {
    if (survival.size() > most_steps) throw OutOfWork();
    step(meter);
    hazards.push_back(remove_top());
    steps_so_far += survival.back();
    survival.push_back(survival.back() * (1 - hazards.back()));
    has_settled = hazards.size() % steps_between_tests == 0 &&
                  std::abs(hazards[hazards.size() * 3 / 4] / hazards.back() - 1) < tolerance &&
                  std::abs((steps_so_far + survival.back() / hazards.back()) / (rate_ * mean) - 1) < tolerance;
  }

  const std::size_t walked = hazards.size();
  const double hazard = hazards.back();
  const double log_ratio = std::log1p(-hazard);
  std::vector<double> tail;
  for (std::size_t point = 0; point < grid.size() && (tail.empty() || tail.back() >= depth); ++point) {
    throw_if_stopped();
    const double steps = rate_ * grid[point];
    if ((1 - hazard) * steps > 2 * poisson_ceiling(static_cast<double>(walked))) {
      tail.push_back(survival.back() * std::exp(-static_cast<double>(walked) * log_ratio - hazard * steps));
      continue;
    }
    const Band weights = poisson_weights(steps, share_of_depth * depth * tolerance);
    tail.push_back(0);
    for (std::size_t n = weights.first; n < weights.end(); ++n)
      tail.back() +=
          weights[n] *
          (n <= walked ? survival[n] : survival.back() * std::exp(static_cast<double>(n - walked) * log_ratio));
  }
  return tail;
}

}  // namespace slotq::analytic::continuous
