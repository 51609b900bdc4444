#include "analytic/continuous/qbd/bounded.hpp"

#include "analytic/continuous/content_laws.hpp"
#include "analytic/continuous/input_figures.hpp"
#include "analytic/continuous/qbd/level_matrices.hpp"
#include "analytic/continuous/qbd/level_walk.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* level_reduction = "finite QBD, by level reduction";

// The probabilities that an arrival must wait for 0, 1, ... departures, from those that it finds 0, 1, ... present.
// Both have a row for each service phase.
Mat departures_awaited(const Mat& found, Index servers) {
  Mat awaited = found.rightCols(std::max<Index>(1, found.cols() - servers + 1));
  awaited.col(0) = row_sums(found.leftCols(std::min(servers, found.cols())));
  return awaited;
}

// The time until the awaited departures have happened, which come at the pace of all servers together, and then, for a
// delay, the customer's own service.
void add_passage_time(const MarkovQueue& queue, const std::string& quantity, const Mat& awaited, bool with_own_service,
                      Results& results) {
  const Index m = queue.service.size();
  const auto servers = static_cast<double>(queue.blocks.first_full_level());
  const Mat own_time = visits(queue.service.s, row_sums(queue.service.restart));
  const Mat next = own_time * queue.service.restart;
  const Mat time = own_time / servers;
  const Column one_departure = row_sums(time);
  Column first = with_own_service ? row_sums(own_time) : Column::Zero(m);  // the moments of the time left, by phase
  Column second = own_time * Column(2 * first);
  double mean = 0;
  double square = 0;
  for (Index i = 0; i < awaited.cols(); ++i) {
    throw_if_stopped();
    mean += awaited.col(i).dot(first);
    square += awaited.col(i).dot(second);
    first = next * first;
    first += one_departure;
    second = next * second;
    second += time * Column(2 * first);
  }
  results.raw_moments(quantity, mean, square, level_reduction);
  if (!results.options().distributions) return;

  constexpr double share_of_work = 0.25;  // there are up to four such curves
  results.within_reach("the tail curve of " + quantity, share_of_work, [&](WorkMeter& meter) {
    const double depth = results.options().tail_to;
    const Mat none = Mat::Zero(m, m);
    Blocks draining{
        .up = none, .input = none, .service = servers * queue.service.s, .down = servers * queue.service.restart};
    if (with_own_service) draining.paces.push_back(1 / servers);
    LevelWalk walk(draining, negligible_for(depth));
    Index levels = awaited.cols();
    while (awaited.col(levels - 1).sum() < negligible_for(depth)) --levels;
    meter.require(walk.cost(static_cast<double>(levels) * one_departure.minCoeff(), static_cast<double>(levels) / 2));
    for (Index i = 0; i < levels; ++i) walk.add(with_own_service ? i + 1 : i, awaited.col(i).transpose());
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
  // At the capacity, an arrival is lost and only moves the phase.
  const Mat levels = level_probabilities(markov.blocks, capacity, markov.blocks.up, meter);
  add_content_laws(queue, ContentLaws(queue, markov.tokens()), levels, level_reduction, results);
  results.metric("content.p_empty", levels.col(0).sum(), level_reduction);

  for (const Stream& stream : markov.input.streams) {
    const Mat offered = Mat(markov.by_service_phase(stream.rates).transpose()) * levels;
    const Mat admitted = offered.leftCols(std::min(capacity, offered.cols()));
    const double lost = offered.cols() > capacity ? offered.col(capacity).sum() : 0;
    const bool has_all = stream.quantity == "delay";
    if (has_all) add_losses(queue, lost / offered.sum(), admitted.sum() / offered.sum(), level_reduction, results);
    if (admitted.sum() == 0) continue;
    const Mat awaited = departures_awaited(admitted / admitted.sum(), queue.usable_servers());
    add_passage_time(markov, stream.quantity, awaited, true, results);
    if (!has_all || !queue.measured.wait) continue;
    results.metric("wait.p_zero", awaited.col(0).sum(), level_reduction);
    add_passage_time(markov, "wait", awaited, false, results);
  }
  if (queue.gate) results.note("No exact method covers session_delay with a capacity.");
}

}  // namespace slotq::analytic::continuous
