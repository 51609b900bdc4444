#include "analytic/continuous/qbd/sojourn.hpp"

namespace slotq::analytic::continuous {

Sojourns::Sojourns(const Blocks& blocks, const GeometricLevels& levels, const std::vector<AfterWait>& streams) {
  const Index waiting = blocks.phases();
  const Index count = std::ssize(streams);
  Index order = waiting;
  for (const AfterWait& stream : streams) order += stream.s.rows();
  z_ = Mat::Zero(order, order);
  start_ = Row::Zero(order);
  ends_ = Mat::Zero(order, count + 1);
  const Mat resumed = stoppable_product(levels.g, blocks.up);
  z_.topLeftCorner(waiting, waiting) = blocks.service + resumed;
  start_.head(waiting) = Row(levels.base() * blocks.up);
  const Row with_free_server = row_sums(levels.lowest).transpose();
  // Each stream's rates are brought to the size of the first's, so that a rare stream keeps its digits.
  for (Index j = 0, first = waiting; j < count; ++j) {
    const AfterWait& stream = streams[j];
    const Index size = stream.s.rows();
    const Mat rates = stream.rates * (streams[0].rates.maxCoeff() / stream.rates.maxCoeff());
    z_.block(0, first, waiting, size) = stoppable_product(levels.g, rates);
    z_.block(first, first, size, size) = stream.s;
    start_.segment(first, size) = Row(with_free_server * rates);
    ends_.col(j).segment(first, size) = stream.exit;
    first += size;
  }
  ends_.col(count).head(waiting) = row_sums(z_.block(0, waiting, waiting, streams[0].s.rows()));
  inverse_ = resolvent(z_);
  tails_ = inverse_ * ends_;
  Row rates = start_ * tails_;
  rates(count) = rates(0);
  ends_.array().rowwise() /= rates.array();
  tails_.array().rowwise() /= rates.array();
}

Sojourns::Moments Sojourns::moments(Index law) const {
  const Row once = start_ * inverse_;
  const Row twice = once * inverse_;
  return {.mean = once.dot(tails_.col(law)), .second = 2 * twice.dot(tails_.col(law))};
}

// With probability exp(-rate V), the exponential time outlasts the time V, and then by a fresh exponential time.
Sojourns::Moments Sojourns::or_exponential(Index law, double rate) const {
  const Mat discount = resolvent(z_, rate);
  const Row once = start_ * discount;
  const Row twice = once * discount;
  const double outlasts = once.dot(ends_.col(law));      // E[exp(-rate V)]
  const double delay_if_so = twice.dot(ends_.col(law));  // E[V exp(-rate V)]
  const Moments delay = moments(law);
  return {.mean = delay.mean + outlasts / rate, .second = delay.second + 2 * (delay_if_so + outlasts / rate) / rate};
}

// The state moves from point to point by exp(Z step). The grid's step doubles with each octave, so that matrix is
// squared once an octave.
std::vector<std::vector<double>> Sojourns::curves(const std::vector<double>& grid, double depth,
                                                  WorkMeter& meter) const {
  Mat change = exp_minus_identity(z_ * (grid[1] - grid[0]), meter);
  Row state = start_;
  for (int step = 0; step < grid_steps_per_octave; ++step) state += state * change;
  std::vector<std::vector<double>> curves(tails_.cols());
  for (std::size_t point = 0; point < grid.size(); ++point) {
    throw_if_stopped();
    const Row tails = state * tails_;
    for (Index j = 0; j < tails.size(); ++j) curves[j].push_back(tails(j));
    if (tails.maxCoeff() < depth) break;
    if (point > 0 && point % grid_steps_per_octave == 0) double_exponent(change, meter);
    state += state * change;
  }
  return curves;
}

}  // namespace slotq::analytic::continuous
