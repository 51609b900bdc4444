#include "analytic/continuous/sojourn.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* matrix_exponential = "matrix-exponential law of the sojourn time";

}  // namespace

Sojourns::Sojourns(const MarkovQueue& queue, const GeometricLevels& levels) {
  const Index waiting = queue.blocks.phases();
  const Index serving = queue.s.rows();
  const Index streams = std::ssize(queue.streams);
  const Index order = waiting + streams * serving;
  z_ = Mat::Zero(order, order);
  start_ = Row::Zero(order);
  ends_ = Mat::Zero(order, streams);
  const Mat resumed = stoppable_product(levels.g, queue.blocks.up);
  z_.topLeftCorner(waiting, waiting) = queue.blocks.service + resumed;
  start_.head(waiting) = Row(levels.empty * queue.blocks.up);
  // Each stream's rates are brought to the size of the first's, so that a rare stream keeps its digits.
  for (Index j = 0; j < streams; ++j) {
    const Stream& stream = queue.streams[j];
    const Mat rates = stream.rates * (queue.streams[0].rates.maxCoeff() / stream.rates.maxCoeff());
    const Index first = waiting + j * serving;
    quantities_.push_back(stream.quantity);
    z_.block(0, first, waiting, serving) = Mat(levels.g * rates);
    z_.block(first, first, serving, serving) = queue.s;
    start_.segment(first, serving) = Row(levels.empty * rates);
    ends_.col(j).segment(first, serving) = row_sums(queue.restart);
  }
  inverse_ = resolvent(z_);
  tails_ = inverse_ * ends_;
  for (Index j = 0; j < streams; ++j) {
    const double rate = start_.dot(tails_.col(j));
    ends_.col(j) /= rate;
    tails_.col(j) /= rate;
  }
}

Sojourns::Moments Sojourns::moments(Index stream) const {
  const Row once = start_ * inverse_;
  const Row twice = once * inverse_;
  return {.mean = once.dot(tails_.col(stream)), .second = 2 * twice.dot(tails_.col(stream))};
}

void Sojourns::add_moments(Results& results) const {
  for (Index j = 0; j < tails_.cols(); ++j) {
    const Moments delay = moments(j);
    results.raw_moments(quantities_[j], delay.mean, delay.second, matrix_exponential);
  }
}

// The grid's step doubles with each octave, and so does the exponent.
void Sojourns::add_curves(Results& results, WorkMeter& meter) const {
  const std::vector<double>& grid = results.grid();
  Mat change = exp_minus_identity(z_ * (grid[1] - grid[0]), meter);
  Row state = start_;
  for (int step = 0; step < grid_steps_per_octave; ++step) state += state * change;
  std::vector<std::vector<double>> curves(quantities_.size());
  for (std::size_t point = 0; point < grid.size(); ++point) {
    throw_if_stopped();
    const Row tails = state * tails_;
    for (Index j = 0; j < tails.size(); ++j) curves[j].push_back(tails(j));
    if (tails.maxCoeff() < results.options().tail_to) break;
    if (point > 0 && point % grid_steps_per_octave == 0) double_exponent(change, meter);
    state += state * change;
  }
  for (std::size_t j = 0; j < curves.size(); ++j) results.curve(quantities_[j], curves[j], matrix_exponential);
}

// With probability exp(-rate V), E outlasts V by a fresh exponential time.
Sojourns::Moments Sojourns::or_exponential(double rate) const {
  const Mat discount = resolvent(z_, rate);
  const Row once = start_ * discount;
  const Row twice = once * discount;
  const double outlasts = once.dot(ends_.col(0));      // E[exp(-rate V)]
  const double delay_if_so = twice.dot(ends_.col(0));  // E[V exp(-rate V)]
  const Moments delay = moments(0);
  return {.mean = delay.mean + outlasts / rate, .second = delay.second + 2 * (delay_if_so + outlasts / rate) / rate};
}

}  // namespace slotq::analytic::continuous
