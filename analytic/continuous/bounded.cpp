#include "analytic/continuous/bounded.hpp"

#include "analytic/continuous/input_figures.hpp"
#include "analytic/continuous/level_walk.hpp"
#include "analytic/continuous/scaled_levels.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* level_reduction = "finite QBD, by level reduction";

// Gaver, Jacobs and Latouche's linear level reduction: a column for each level, up to the last that does not
// underflow. Far enough below the capacity the levels are all alike, and the reduction stops.
Mat level_probabilities(const Blocks& blocks, std::size_t capacity, WorkMeter& meter) {
  constexpr double rounding = 4e-16;  // levels that differ by two roundings are alike
  const auto size = static_cast<double>(blocks.up.size());
  const Column departures = row_sums(blocks.down);
  std::vector<Mat> rises;      // pi_(i+1) = pi_i R_i, from i = capacity - 1 down
  Mat excursions = blocks.up;  // at the capacity, a lost customer only moves the phase
  for (bool settled = false; rises.size() < capacity && !settled;) {
    if ((size + 8) * static_cast<double>(rises.size()) > largest_array) throw OutOfWork();
    meter.spend(3 * cube(blocks.phases()) + 1000);
    rises.emplace_back(stoppable_product(blocks.up, visits(blocks.input + blocks.service + excursions, departures)));
    const Mat lower = stoppable_product(rises.back(), blocks.down);
    settled = rises.size() > 1 && ((lower - excursions).array().abs() <= rounding * lower.array()).all();
    excursions = lower;
  }
  ScaledLevels levels;
  Row level = empty_phases(blocks.input + excursions);
  for (std::size_t i = 0;; ++i) {
    if (static_cast<double>(i) * static_cast<double>(blocks.phases()) > largest_array) throw OutOfWork();
    meter.spend(size + 100);
    level *= levels.append(level);
    if (i == capacity || level.sum() < lowest_floor) break;
    level = level * rises[std::min(capacity - 1 - i, rises.size() - 1)];
  }
  const Mat weights = levels.columns();
  return weights / weights.sum();
}

// Column i of `found` is the probability of finding i present, by service phase; i + 1 services then remain.
void add_delay(const MarkovQueue& queue, const std::string& quantity, const Mat& found, Results& results) {
  const Index m = queue.s.rows();
  const Mat time = visits(queue.s, row_sums(queue.restart));
  const Mat next = time * queue.restart;
  const Column one_service = row_sums(time);
  Column first = Column::Zero(m);
  Column second = Column::Zero(m);
  double mean = 0;
  double square = 0;
  for (Index i = 0; i < found.cols(); ++i) {
    throw_if_stopped();
    first = next * first;
    first += one_service;
    second = next * second;
    second += time * Column(2 * first);
    mean += found.col(i).dot(first);
    square += found.col(i).dot(second);
  }
  results.raw_moments(quantity, mean, square, level_reduction);
  if (!results.options().distributions) return;
  constexpr double share_of_work = 0.25;  // there are up to three such curves
  results.within_reach("the tail curve of " + quantity, share_of_work, [&](WorkMeter& meter) {
    const double depth = results.options().tail_to;
    const Mat none = Mat::Zero(m, m);
    LevelWalk walk({.up = none, .input = none, .service = queue.s, .down = queue.restart}, negligible_for(depth));
    Index levels = found.cols();
    while (found.col(levels - 1).sum() < negligible_for(depth)) --levels;
    meter.require(walk.cost(static_cast<double>(levels) * one_service.minCoeff(), static_cast<double>(levels) / 2));
    for (Index i = 0; i < levels; ++i) walk.add(i + 1, found.col(i).transpose());
    results.curve(quantity, walk.time_to_empty(0, results.grid(), depth, meter), level_reduction);
  });
}

}  // namespace

void solve_bounded(const Model& model, Results& results, WorkMeter& meter) {
  const ContinuousQueue& queue = *model.continuous();
  const Index capacity = *model.capacity();
  constexpr Index most_levels_forecast = 100;  // the reduction may settle, so the forecast counts no more
  meter.require(3 * std::pow(qbd_phases(queue), 3) *
                static_cast<double>(std::min<Index>(capacity + 4, most_levels_forecast)));
  const MarkovQueue markov = recurrent_queue(queue);
  const Mat levels = level_probabilities(markov.blocks, capacity, meter);
  const Row by_level = levels.colwise().sum();
  const std::vector<double> content(by_level.begin(), by_level.end());
  results.moments_of("content", content, level_reduction);
  results.list("content", content, level_reduction);
  results.metric("content.p_empty", content[0], level_reduction);
  for (const Stream& stream : markov.streams) {
    const Mat offered = Mat(stream.rates.transpose()) * levels;
    const Mat admitted = offered.leftCols(std::min(capacity, offered.cols()));
    const double lost = offered.cols() > capacity ? offered.col(capacity).sum() : 0;
    if (stream.quantity == "delay")
      add_losses(queue, lost / offered.sum(), admitted.sum() / offered.sum(), level_reduction, results);
    if (admitted.sum() > 0) add_delay(markov, stream.quantity, admitted / admitted.sum(), results);
  }
  if (queue.gate) results.note("No exact method covers session_delay with a capacity.");
}

}  // namespace slotq::analytic::continuous
