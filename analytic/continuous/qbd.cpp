#include "analytic/continuous/qbd.hpp"

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::continuous {

// After n rounds, `rise`, `fall` and `dies` describe the chain watched on every 2^n-th level, and `climb` is the
// probability of having risen that far without a passage to the level below.
LevelMatrices reduce_levels(const Blocks& blocks, double kill_rate, WorkMeter& meter) {
  constexpr int most_rounds = 70;             // 2^70 levels are more than any load below 1 reaches in double precision
  constexpr double negligible_climb = 1e-25;  // far below rounding, so that the small entries of G have settled too
  const Mat local = blocks.input + blocks.service;
  const Column kill = Column::Constant(blocks.phases(), kill_rate);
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

}  // namespace slotq::analytic::continuous
