#include "analytic/continuous/session_delay.hpp"

#include <fmt/core.h>

#include "analytic/continuous/level_walk.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* tagged_session = "Dudin and Lee's tagged session, corrected";

// E[max(V, E)] for a request that finds i present and the service in a given phase is select step^(i + 1) end.
// The three diagonal blocks of `step` carry the sum of the mean service times, a 1, and their transform at gamma.
struct LastStage {
  Mat select;
  Mat step;
  Column end;
};

LastStage last_stage(const MarkovQueue& queue, double gamma) {
  const Index m = queue.s.rows();
  const Column exit = row_sums(queue.restart);
  const Mat time = visits(queue.s, exit);
  const Mat discounted_time = visits(queue.s, exit.array() + gamma);
  LastStage stage{Mat::Zero(m, 2 * m + 1), Mat::Zero(2 * m + 1, 2 * m + 1), Column::Zero(2 * m + 1)};
  stage.select.leftCols(m).setIdentity();
  stage.select.rightCols(m).setIdentity();
  stage.select = stage.select.replicate(queue.blocks.phases() / m, 1).eval();
  stage.step.topLeftCorner(m, m) = Mat(time * queue.restart);
  stage.step.col(m).head(m) = row_sums(time);
  stage.step(m, m) = 1;
  stage.step.bottomRightCorner(m, m) = Mat(discounted_time * queue.restart);
  stage.end(m) = 1;
  stage.end.tail(m).setConstant(1 / gamma);
  return stage;
}

// The sum of a_i E[max(V, E) | i present], where a_i is the summed age of the active sessions, on the event that
// the content is i. Ages grow at the rate "tokens in use" and move with the tagged chain, whose matrices are primed:
//   a_i = a_(i-1) R' + pi_i X stay',   X = sum of R^j diag(tokens) G'^j.
double age_by_last_stage(const MarkovQueue& queue, const TokenGate& gate, const GeometricLevels& levels,
                         WorkMeter& meter) {
  const Blocks blocks = tagged_blocks(queue, gate);
  const LevelMatrices tagged = reduce_levels(blocks, gate.return_rate(), meter);
  const Mat x = stein_sum(levels.r, queue.tokens.asDiagonal(), tagged.g, meter);
  const Mat busy_periods = stoppable_product(blocks.up, tagged.g);
  const Column killed_above = blocks.up * tagged.killed;
  const Row gained_when_empty = levels.empty * x;
  const Row age_when_empty =
      gained_when_empty * visits(blocks.input + busy_periods, killed_above.array() + gate.return_rate());

  const LastStage stage = last_stage(queue, gate.gamma);
  const Mat carried = stein_sum(tagged.r, stage.select, stage.step, meter);
  const Mat gained = stoppable_product(x, tagged.stay);
  const Mat from_above = stein_sum(levels.r, gained * carried, stage.step, meter) * stage.step;
  const Row first_level = levels.empty * levels.r;
  Row total = age_when_empty * carried;
  total += first_level * from_above;
  const Column own_service = stage.step * stage.end;
  return total.dot(own_service);
}

// The phases of the tagged chain until the last request. Then come the service phases with the token out, and
// again with the token back; there the level counts only that request and those ahead of it.
Blocks session_blocks(const MarkovQueue& queue, const TokenGate& gate) {
  const Index n = queue.blocks.phases();
  const Index m = queue.s.rows();
  Blocks blocks = tagged_blocks(queue, gate);
  for (Mat* block : {&blocks.up, &blocks.input, &blocks.service, &blocks.down})
    block->conservativeResizeLike(Mat::Zero(n + 2 * m, n + 2 * m));
  for (Index i = 0; i < n; ++i) blocks.up(i, n + i % m) = gate.return_rate();
  for (Index i = n; i < n + m; ++i) blocks.input(i, i + m) = gate.gamma;
  for (const Index first : {n, n + m}) {
    blocks.service.block(first, first, m, m) = queue.s;
    blocks.down.block(first, first, m, m) = queue.restart;
  }
  return blocks;
}

void add_session_curve(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       Results& results, WorkMeter& meter) {
  const TokenGate& gate = *queue.gate;
  const Index n = markov.blocks.phases();
  const Index m = markov.s.rows();
  const Blocks blocks = session_blocks(markov, gate);
  // A walk is begun only if it is likely to finish. Its levels thin out steadily while it runs.
  const auto levels_for = [&](double depth) { return 2 + std::log(negligible_for(depth)) / std::log(levels.decay); };
  const auto cost_for = [&](double depth) {
    const LevelWalk probe(blocks, 0);
    const double before_last = -std::log(negligible_for(depth)) / gate.return_rate();
    const double after_last =
        levels_for(depth) * queue.service.mean() * static_cast<double>(2 * m) / static_cast<double>(n);
    return probe.cost(before_last + after_last, levels_for(depth) / 3);
  };
  const double asked = results.options().tail_to;
  // The forecast is rough, so the full depth is tried only if it takes a small share of the work left.
  constexpr double safe_share = 0.25;
  constexpr double fallback_depth = 1e-6;
  const double depth = cost_for(asked) < safe_share * meter.left() ? asked : std::max(asked, fallback_depth);
  meter.require(cost_for(depth));
  meter.allocate(levels_for(depth) * static_cast<double>(2 * n));

  const double admitted = token_occupancy(queue.arrivals, gate).admitted_rate;
  Mat first_request = Mat::Zero(n, n + 2 * m);
  first_request.leftCols(n) = gate.theta / admitted * markov.admissions;
  first_request.middleCols(n, m) = (1 - gate.theta) / admitted * markov.streams[1].rates;
  LevelWalk walk(blocks, negligible_for(depth));
  Row found = levels.empty;
  for (std::size_t level = 1;; ++level, found = found * levels.r) {
    meter.spend(static_cast<double>(2 * n * n));
    const Row entering = found * first_request;
    walk.add(level, entering);
    if (std::max(found.sum(), entering.sum()) < negligible_for(depth)) break;
  }
  results.curve("session_delay", walk.time_to_empty(n + m, results.grid(), depth, meter), tagged_session, depth);
  if (depth > asked)
    results.note(fmt::format("The tail curve of session_delay ends at {:g}: more would pass the work limit.", depth));
}

}  // namespace

// Whether a request is its session's last is independent of all before it, so V is the delay of any request. H is
// 0 with probability 1 - theta, and otherwise exponential. Only E[H max(V, E)] needs the tagged chain.
void add_session_delay(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       const Sojourns& sojourns, Results& results) {
  const TokenGate& gate = *queue.gate;
  const Sojourns::Moments last = sojourns.or_exponential(gate.gamma);
  const double span = gate.theta / gate.return_rate();
  results.metric("session_delay.mean", span + last.mean, tagged_session);
  results.within_reach("session_delay.variance", dense_share * results.share_for_moments(), [&](WorkMeter& meter) {
    const double last_requests = gate.request_rate() * (1 - gate.theta);  // of one session, a unit of time
    const double product = last_requests * age_by_last_stage(markov, gate, levels, meter) /
                           token_occupancy(queue.arrivals, gate).admitted_rate;
    results.raw_moments("session_delay", span + last.mean, 2 * span / gate.return_rate() + 2 * product + last.second,
                        tagged_session);
  });
  if (results.options().distributions)
    results.within_reach("the tail curve of session_delay", 1,
                         [&](WorkMeter& meter) { add_session_curve(queue, markov, levels, results, meter); });
}

}  // namespace slotq::analytic::continuous
