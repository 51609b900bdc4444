#include "analytic/continuous/qbd/level_matrices.hpp"

#include "analytic/continuous/scaled_levels.hpp"
#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {

// After n rounds, `rise`, `fall` and `dies` describe the chain watched on every 2^n-th level, and `climb` is the
// probability of having risen that far without a passage to the level below.
LevelMatrices reduce_levels(const Blocks& blocks, const Column& kill, WorkMeter& meter) {
  constexpr int most_rounds = 70;             // 2^70 levels are more than any load below 1 reaches in double precision
  constexpr double negligible_climb = 1e-25;  // far below rounding, so that the small entries of G have settled too
  const Mat local = blocks.input + blocks.service;
  Mat within = visits(local, row_sums(blocks.up + blocks.down) + kill);
  Mat rise = stoppable_product(within, blocks.up);
  Mat fall = stoppable_product(within, blocks.down);
  Column dies = within * kill;
  Mat climb = rise;
  LevelMatrices levels{.g = fall, .killed = dies, .stay = {}, .r = {}};
  for (int round = 0; climb.maxCoeff() > negligible_climb; ++round) {
    if (round == most_rounds) throw OutOfReach("the logarithmic reduction did not converge");
    meter.spend(9 * cube(blocks.phases()));
    const Mat rises = stoppable_product(rise, rise);
    const Mat falls = stoppable_product(fall, fall);
    Mat returns = stoppable_product(rise, fall);
    returns += stoppable_product(fall, rise);
    const Mat moves = rise + fall;
    dies += moves * dies;
    within = visits(returns, row_sums(rises + falls) + dies);
    rise = stoppable_product(within, rises);
    fall = stoppable_product(within, falls);
    dies = within * dies;
    levels.g += stoppable_product(climb, fall);
    levels.killed += climb * dies;
    climb = stoppable_product(climb, rise);
  }
  const Mat excursions = stoppable_product(blocks.up, levels.g);
  const Column killed_above = blocks.up * levels.killed;
  levels.stay = visits(local + excursions, row_sums(blocks.down) + kill + killed_above);
  levels.r = stoppable_product(blocks.up, levels.stay);
  return levels;
}

double residual(const Blocks& blocks, const Mat& r) {
  Mat local = generator(blocks.input + blocks.service);
  local.diagonal() -= row_sums(blocks.up + blocks.down);
  const Column outflow = -local.diagonal();
  local += stoppable_product(r, blocks.down);
  Mat miss = stoppable_product(r, local);
  miss += blocks.up;
  for (Index j = 0; j < miss.cols(); ++j) miss.col(j) /= outflow(j);
  return miss.cwiseAbs().maxCoeff();
}

// Gaver, Jacobs and Latouche's linear level reduction. Far enough below the top, the levels with the full rates are all
// alike, and the reduction then skips to the first level with a lower pace.
Mat level_probabilities(const Blocks& blocks, Index top, Mat excursions, WorkMeter& meter) {
  constexpr double rounding = 4e-16;  // levels that differ by two roundings are alike
  const auto size = static_cast<double>(blocks.up.size());
  const Column departures = row_sums(blocks.down);
  struct Rise {
    Index highest;  // pi_i = pi_(i-1) matrix, for this level i and those below it that have no later entry
    Mat matrix;
  };
  std::vector<Rise> rises;
  for (Index level = top; level > 0; --level) {
    if ((size + 8) * static_cast<double>(rises.size()) > largest_array) throw OutOfWork();
    meter.spend(3 * cube(blocks.phases()) + 1000);
    const double pace = blocks.pace(level);
    const Mat stay = visits(blocks.input + pace * blocks.service + excursions, pace * departures);
    rises.push_back({level, stoppable_product(blocks.up, stay)});
    const Mat lower = pace * stoppable_product(rises.back().matrix, blocks.down);
    if (level < top && ((lower - excursions).array().abs() <= rounding * lower.array()).all())
      level = std::min(level, blocks.first_full_level());
    excursions = lower;
  }
  ScaledLevels levels;
  Row level = stationary_phases(blocks.input + excursions);
  for (Index i = 0;; ++i) {
    if (static_cast<double>(i) * static_cast<double>(blocks.phases()) > largest_array) throw OutOfWork();
    meter.spend(size + 100);
    level *= levels.append(level);
    if (i == top || level.sum() < lowest_floor) break;
    if (rises.back().highest == i) rises.pop_back();
    level = level * rises.back().matrix;
  }
  const Mat weights = levels.columns();
  return weights / weights.sum();
}

}  // namespace slotq::analytic::continuous
