#include "analytic/continuous/unbounded.hpp"

#include <fmt/core.h>

#include "analytic/audit.hpp"
#include "analytic/continuous/session_delay.hpp"
#include "analytic/continuous/sojourn.hpp"
#include "analytic/out_of_reach.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* matrix_geometric = "matrix-geometric solution, by logarithmic reduction";

// The levels are scaled to P(empty) = 1 - load, which the reduction never saw, so their sum tests its accuracy.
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

void add_content(const GeometricLevels& levels, Results& results, WorkMeter& meter) {
  const Mat sum = resolvent(levels.r, 1);
  const Column from_here = row_sums(sum);
  check_total(levels.empty.dot(from_here), results);
  const Column above = levels.r * from_here;
  const Column first = sum * above;
  const Column shifted = levels.r * first;
  const Column pairs = sum * shifted;
  const double mean = levels.empty.dot(first);
  results.raw_moments("content", mean, 2 * levels.empty.dot(pairs) + mean, matrix_geometric);
  results.metric("content.pole", 1 / levels.decay, matrix_geometric);
  if (!results.options().distributions) return;
  ExactDistribution content{.pmf = {}, .tail = {}, .method = matrix_geometric};
  constexpr double share_for_list = 1.0 / 8;  // of the work left, as the delays are still to come
  const double affordable = share_for_list * meter.left() / static_cast<double>(levels.r.size());
  const auto most = static_cast<std::size_t>(std::min<double>(limits::listed_values, affordable));
  for (Row level = levels.empty; content.tail.size() < most; level = level * levels.r) {
    throw_if_stopped();
    content.pmf.push_back(level.sum());
    content.tail.push_back(level.dot(above));
    if (content.tail.back() < results.options().tail_to) break;
  }
  results.list("content", std::move(content));
}

}  // namespace

void solve_unbounded(const Model& model, Results& results, WorkMeter& meter) {
  const ContinuousQueue& queue = *model.continuous();
  constexpr double forecast_products = 150;  // of matrices, so that a hopeless model is declined at once
  meter.require(forecast_products * std::pow(qbd_phases(queue), 3));
  const MarkovQueue markov = recurrent_queue(queue);
  const LevelMatrices reduced = reduce_levels(markov.blocks, 0, meter);
  results.describe(
      {.name = "solver.residual", .kind = Quantity::Kind::figure, .observed_for = Quantity::ObservedFor::model});
  results.metric("solver.residual", residual(markov.blocks, reduced.r), "of the equation for R");
  const Mat busy_periods = stoppable_product(markov.blocks.up, reduced.g);
  const GeometricLevels levels{.g = reduced.g,
                               .r = reduced.r,
                               .empty = (1 - model.load) * empty_phases(markov.blocks.input + busy_periods),
                               .decay = spectral_radius(reduced.r, meter)};
  add_content(levels, results, meter);
  const Sojourns sojourns(markov, levels);
  // The sojourn time's matrix is singular at load 1, and loses its digits before the content does.
  const double by_little = results.value_of("content.mean").value_or(NAN) / arrival_rate(queue);
  if (!(std::abs(sojourns.moments(0).mean / by_little - 1) < audit_tolerance)) {
    results.metric("delay.mean", by_little, "Little's law");
    results.note(
        "Of the delays only the overall mean is given: the load is too near 1, or the rates too far apart, for double "
        "precision.");
    return;
  }
  sojourns.add_moments(results);
  constexpr double share_for_curves = 2;  // of the work limit; they consist of dense products, which run fast
  if (results.options().distributions)
    results.within_reach("the tail curves of the delays", share_for_curves,
                         [&](WorkMeter& own) { sojourns.add_curves(results, own); });
  if (queue.gate) add_session_delay(queue, markov, levels, sojourns, results);
}

}  // namespace slotq::analytic::continuous
