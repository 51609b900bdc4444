#include "analytic/continuous/overflow.hpp"

#include "analytic/continuous/embedded/overflow_services.hpp"
#include "analytic/continuous/qbd/level_walk.hpp"
#include "analytic/continuous/qbd/overflow_transform.hpp"
#include "analytic/continuous/tail_inversion.hpp"
#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* first_passage = "first passage to a loss, by level reduction";

using OverflowTransform = std::function<Complex(Complex, WorkMeter&)>;

// The mean is the transform of the tail at 0, and the second moment is -2 times its derivative there. That derivative
// is taken by a complex step (Squire and Trapp), which subtracts nothing.
double add_overflow_moments(const OverflowTransform& transform, double unit, Results& results, WorkMeter& meter) {
  constexpr double longest_mean = 1e250;  // in mean services; rarer losses are lost in underflow
  constexpr double relative_step = 1e-20;
  const double mean = transform(0, meter).real();
  if (!(mean < longest_mean * unit)) throw OutOfReach("a loss is too rare for double precision");
  const Complex beside = transform({0, relative_step / mean}, meter);
  results.raw_moments("time_to_overflow", mean, -2 * beside.imag() / relative_step * mean, first_passage);
  return mean;
}

// Each term of an inversion costs the cube of the QBD's order, while uniformization profits from its sparse blocks.
// Returns false, and adds nothing, if the order is small or the queue mixes too slowly.
bool add_uniformized_overflow(const Model& model, const Transient& start, double mean, const std::vector<double>& grid,
                              Results& results) {
  constexpr double largest_inverted_order = 8;
  constexpr double share_of_work = 0.5;
  if (qbd_phases(*model.continuous()) <= largest_inverted_order) return false;
  const StartedQueue queue = started_queue(*model.continuous(), start.state);
  LevelWalk walk(queue.blocks, lowest_floor, *model.capacity() + 1);
  walk.add(start.content, queue.start);
  WorkMeter meter(share_of_work * results.options().work_limit);
  try {
    results.list("time_to_overflow", {.pmf = {},
                                      .tail = walk.time_to_top(mean, grid, results.options().tail_to, meter),
                                      .grid = grid,
                                      .method = "uniformization"});
    return true;
  } catch (const OutOfWork&) {
    return false;
  }
}

}  // namespace

void solve_overflow(const Model& model, bool embedded, Results& results) {
  const ContinuousQueue& queue = *model.continuous();
  const Transient start = model.transient.value_or(Transient());
  const Index capacity = *model.capacity();
  // The probabilities of one service that are below `floor` may be dropped.
  const auto transform_with = [&](double floor, WorkMeter& meter) -> OverflowTransform {
    const double order =
        embedded ? input_phases(queue) * static_cast<double>(queue.service.states()) : qbd_phases(queue);
    constexpr double products_per_level = 12;  // so that a hopeless model is declined at once
    meter.require(products_per_level * std::pow(order, 3) * static_cast<double>(capacity + 1));
    if (embedded) return OverflowServices(queue, start, floor, meter);
    return [started = started_queue(queue, start.state), content = start.content, capacity](Complex s, WorkMeter& own) {
      return overflow_transform(started, content, capacity, s, own);
    };
  };

  double mean = 0;
  const bool has_mean = results.within_reach("time_to_overflow", results.share_for_moments(), [&](WorkMeter& meter) {
    mean = add_overflow_moments(transform_with(least_probability, meter), queue.service.mean(), results, meter);
  });
  if (!has_mean || !results.options().distributions) return;
  constexpr double means_in_grid = 1e6;  // the mean of a rare, long branch may be far above the overall mean
  const std::vector<double> grid = overflow_grid(queue, means_in_grid * mean);
  if (!embedded && add_uniformized_overflow(model, start, mean, grid, results)) return;
  results.within_reach("the tail curve of time_to_overflow", 1, [&](WorkMeter& meter) {
    const double share_of_services = std::min(1.0, queue.service.mean() / mean);
    const OverflowTransform transform = transform_with(
        std::max(least_probability, negligible_for(results.options().tail_to) * share_of_services), meter);
    add_inverted_tail("time_to_overflow",
                      {.at = [&](Complex s, WorkMeter& own) { return Transformed{transform(s, own)}; },
                       .area = mean,
                       .periods = ripple_periods(queue.service.times)},
                      grid, first_passage, results);
  });
}

}  // namespace slotq::analytic::continuous
