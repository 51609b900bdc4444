#include "analytic/continuous/qbd/unbounded.hpp"

#include <fmt/core.h>
#include "analytic/audit.hpp"
#include "analytic/continuous/content_laws.hpp"
#include "analytic/continuous/qbd/session_delay.hpp"
#include "analytic/continuous/qbd/sojourn.hpp"
#include "analytic/out_of_reach.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* matrix_geometric = "matrix-geometric solution, by logarithmic reduction";
constexpr const char* matrix_exponential = "matrix-exponential law of the sojourn time";

// The levels are scaled so that the share of idle servers is 1 - load. The reduction never saw the load, so the sum of
// all probabilities then tests its accuracy.
GeometricLevels geometric_levels(const Blocks& blocks, const LevelMatrices& reduced, double load, WorkMeter& meter) {
  const Index servers = blocks.first_full_level();
  Mat lowest = level_probabilities(blocks, servers - 1, stoppable_product(blocks.up, reduced.g), meter);
  meter.allocate(static_cast<double>(servers * blocks.phases()));
  lowest.conservativeResizeLike(Mat::Zero(blocks.phases(), servers));
  double idle = 0;
  for (Index level = 0; level < servers; ++level) idle += (1 - blocks.pace(level)) * lowest.col(level).sum();
  return {
      .g = reduced.g, .r = reduced.r, .lowest = (1 - load) / idle * lowest, .decay = spectral_radius(reduced.r, meter)};
}

void check_total(double total, Results& results) {
  constexpr double noted_miss = 1e-9;  // above it, the user is told that digits are lost
  const double miss = std::abs(total - 1);
  if (!(miss < audit_tolerance))
    throw OutOfReach("the load is too near 1, or the rates too far apart, for double precision");
  if (miss > noted_miss)
    results.note(
        fmt::format("The load is so near 1, or the rates so far apart, that content and delays have a "
                    "relative error of about {:.0e}.",
                    miss));
}

// Laws of integers whose tails are matrix-geometric. Law j has a weight of head(n, j) on each of the first h values,
// and of first R^i phases.col(j) on the value h + i.
struct GeometricLaws {
  std::vector<std::string> quantities;
  Mat head;
  Row first;
  Mat phases;
};

// `sum` is (I - R)^-1.
void add_geometric_laws(const GeometricLaws& laws, const Mat& r, const Mat& sum, Results& results, WorkMeter& meter) {
  const Index h = laws.head.rows();
  const Mat from_here = sum * laws.phases;
  const Mat above = r * from_here;
  const Mat steps = sum * above;           // weighted with i
  const Mat pairs = sum * Mat(r * steps);  // weighted with i (i - 1) / 2
  const Row beyond_head = laws.first * from_here;
  const Row totals = laws.head.colwise().sum() + beyond_head;
  const Column values = Column::LinSpaced(h, 0, static_cast<double>(h - 1));
  std::vector<Index> existing;  // a number of tokens may be too rare to have a law within double precision
  for (Index j = 0; j < totals.size(); ++j) {
    if (totals(j) < least_factor) continue;
    existing.push_back(j);
    const double mean_steps = laws.first.dot(steps.col(j));
    const double mean =
        (values.dot(laws.head.col(j)) + static_cast<double>(h) * beyond_head(j) + mean_steps) / totals(j);
    const double offset = static_cast<double>(h) - mean;
    const double squares = laws.head.col(j).dot((values.array() - mean).square().matrix()) +
                           offset * offset * beyond_head(j) + (2 * offset + 1) * mean_steps +
                           2 * laws.first.dot(pairs.col(j));
    results.metric(laws.quantities[j] + ".mean", mean, matrix_geometric);
    results.metric(laws.quantities[j] + ".variance", squares / totals(j), matrix_geometric);
  }
  if (!results.options().distributions) return;

  std::vector<ExactDistribution> lists(totals.size(), {.pmf = {}, .tail = {}, .method = matrix_geometric});
  for (const Index j : existing) {
    ExactDistribution& list = lists[j];
    for (Index n = 0; n < h; ++n) list.pmf.push_back(laws.head(n, j) / totals(j));
    list.tail.assign(h, beyond_head(j) / totals(j));
    for (Index n = h - 1; n > 0; --n) list.tail[n - 1] = list.tail[n] + list.pmf[n];
  }
  constexpr double share_for_list = 1.0 / 8;  // of the work left, as the delays are still to come
  const double affordable = share_for_list * meter.left() / static_cast<double>(r.size() + 2 * above.size());
  const double most = std::min(
      {static_cast<double>(limits::listed_values), affordable, largest_array / static_cast<double>(2 * totals.size())});
  Row level = laws.first;
  double largest_tail = 1;
  for (double listed = 0; listed < most && largest_tail >= results.options().tail_to; ++listed, level = level * r) {
    throw_if_stopped();
    largest_tail = 0;
    for (const Index j : existing) {
      lists[j].pmf.push_back(level.dot(laws.phases.col(j)) / totals(j));
      lists[j].tail.push_back(level.dot(above.col(j)) / totals(j));
      largest_tail = std::max(largest_tail, lists[j].tail.back());
    }
  }
  for (const Index j : existing) results.list(laws.quantities[j], std::move(lists[j]));
}

void add_contents(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                  Results& results, WorkMeter& meter) {
  const Mat sum = resolvent(levels.r, 1);
  const Row all_busy = levels.base() * levels.r;  // the lowest level without a free server
  check_total(levels.lowest.sum() + all_busy.dot(row_sums(sum)), results);
  const ContentLaws laws(queue, markov.tokens());
  add_geometric_laws({laws.quantities, Mat(levels.lowest.transpose()) * laws.phases, all_busy, laws.phases}, levels.r,
                     sum, results, meter);
  results.metric("content.pole", 1 / levels.decay, matrix_geometric);
  if (queue.servers > 1) results.metric("content.p_empty", levels.lowest.col(0).sum(), matrix_geometric);
  if (!queue.measured.queue) return;
  const Mat none_waiting = Mat::Constant(1, 1, levels.lowest.sum() + all_busy.sum());
  add_geometric_laws({{"queue"}, none_waiting, all_busy * levels.r, laws.phases.leftCols(1)}, levels.r, sum, results,
                     meter);
}

// Returns false if double precision does not suffice.
bool add_delays(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                Results& results) {
  std::vector<AfterWait> streams;
  std::vector<std::string> quantities;
  for (const Stream& stream : markov.input.streams) {
    streams.push_back({markov.by_service_phase(stream.rates), markov.service.s, row_sums(markov.service.restart)});
    quantities.push_back(stream.quantity);
  }
  if (queue.measured.wait) quantities.emplace_back("wait");
  const Sojourns sojourns(markov.blocks, levels, streams);
  // The sojourn time's matrix is singular at load 1, and loses its digits before the content does.
  const double by_little = results.value_of("content.mean").value_or(NAN) / arrival_rate(queue);
  if (!(std::abs(sojourns.moments(0).mean / by_little - 1) < audit_tolerance)) {
    results.metric("delay.mean", by_little, "Little's law");
    results.note(
        "Of the delays only the overall mean is given: the load is too near 1, or the rates too far apart, for double "
        "precision.");
    return false;
  }
  for (Index j = 0; j < std::ssize(quantities); ++j) {
    const Sojourns::Moments moments = sojourns.moments(j);
    results.raw_moments(quantities[j], moments.mean, moments.second, matrix_exponential);
  }
  if (queue.measured.wait)
    results.metric("wait.p_zero", row_sums(levels.lowest).dot(row_sums(markov.blocks.up)) / arrival_rate(queue),
                   matrix_geometric);
  constexpr double share_for_curves = 2;  // of the work limit; they consist of dense products, which run fast
  if (results.options().distributions)
    results.within_reach("the tail curves of the delays", share_for_curves, [&](WorkMeter& meter) {
      const auto curves = sojourns.curves(results.grid(), results.options().tail_to, meter);
      for (std::size_t j = 0; j < quantities.size(); ++j) results.curve(quantities[j], curves[j], matrix_exponential);
    });
  return true;
}

}  // namespace

void solve_unbounded(const Model& model, Results& results, WorkMeter& meter) {
  const ContinuousQueue& queue = *model.continuous();
  constexpr double forecast_products = 150;  // of matrices, so that a hopeless model is declined at once
  meter.require((forecast_products + 3 * static_cast<double>(queue.servers - 1)) * std::pow(qbd_phases(queue), 3));
  const MarkovQueue markov = recurrent_queue(queue);
  const LevelMatrices reduced = reduce_levels(markov.blocks, Column::Zero(markov.blocks.phases()), meter);
  results.describe(
      {.name = "solver.residual", .kind = Quantity::Kind::figure, .observed_for = Quantity::ObservedFor::model});
  results.metric("solver.residual", residual(markov.blocks, reduced.r),
                 "residual of the matrix-quadratic equation for R");
  const GeometricLevels levels = geometric_levels(markov.blocks, reduced, model.load, meter);
  add_contents(queue, markov, levels, results, meter);
  if (!add_delays(queue, markov, levels, results) || !queue.gate) return;
  if (queue.servers == 1) return add_session_delay(queue, markov, levels, results);
  results.note("No exact method covers session_delay with several servers, where requests overtake each other.");
}

}  // namespace slotq::analytic::continuous
