#include "analytic/continuous/qbd/session_delay.hpp"

#include "analytic/continuous/qbd/session_curve.hpp"
#include "analytic/continuous/qbd/sojourn.hpp"
#include "model/session_phases.hpp"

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

LastStage last_stage(const ServicePhases& service, double gamma) {
  const Index m = service.size();
  const Column exit = row_sums(service.restart);
  const Mat time = visits(service.s, exit);
  const Mat discounted_time = visits(service.s, exit.array() + gamma);
  LastStage stage{Mat::Zero(m, 2 * m + 1), Mat::Zero(2 * m + 1, 2 * m + 1), Column::Zero(2 * m + 1)};
  stage.select.leftCols(m).setIdentity();
  stage.select.rightCols(m).setIdentity();
  stage.step.topLeftCorner(m, m) = Mat(time * service.restart);
  stage.step.col(m).head(m) = row_sums(time);
  stage.step(m, m) = 1;
  stage.step.bottomRightCorner(m, m) = Mat(discounted_time * service.restart);
  stage.end(m) = 1;
  stage.end.tail(m).setConstant(1 / gamma);
  return stage;
}

// The rate of sessions times E[H max(V, E)].
//
// Let a_i be the summed age of the sessions that will send again, on the event that the content is i. Each such session
// adds to it at rate 1, and its age moves with the tagged chain, whose matrices are primed here:
//   a_i = a_(i-1) R' + pi_i X stay',   X = the sum over j of R^j unfinished G'^j.
// The result sums a_i, times the rate of the last request, times E[max(V, E) | i present].
double age_by_last_stage(const MarkovQueue& queue, const TaggedInput& input, double gamma,
                         const GeometricLevels& levels, WorkMeter& meter) {
  const Blocks blocks = blocks_of(input.arrivals, input.silent, queue.service);
  const Column last_request = kronecker(input.last_request, Column::Ones(queue.service.size()));
  const LevelMatrices tagged = reduce_levels(blocks, last_request, meter);
  const Mat x = stein_sum(levels.r, queue.by_service_phase(input.unfinished), tagged.g, meter);
  const Mat busy_periods = stoppable_product(blocks.up, tagged.g);
  const Column killed_above = blocks.up * tagged.killed;
  const Row gained_when_empty = levels.base() * x;
  const Row age_when_empty = gained_when_empty * visits(blocks.input + busy_periods, killed_above + last_request);

  const LastStage stage = last_stage(queue.service, gamma);
  const Mat carried = stein_sum(tagged.r, kronecker(input.last_request, stage.select), stage.step, meter);
  const Mat gained = stoppable_product(x, tagged.stay);
  const Mat from_above = stein_sum(levels.r, gained * carried, stage.step, meter) * stage.step;
  const Row first_level = levels.base() * levels.r;
  Row total = age_when_empty * carried;
  total += first_level * from_above;
  const Column own_service = stage.step * stage.end;
  return total.dot(own_service);
}

// H is the sum of N - 1 exponential waits, for a session of N requests.
Sojourns::Moments time_to_last_request(const TokenGate& gate) {
  const SessionPhases phases = session_phases(gate).value();
  const Mat requests = visits(dense(phases.s), dense(phases.exit));
  const Row later = dense(phases.beta).transpose() * dense(phases.s) * requests;
  return {.mean = later.sum() / gate.gamma, .second = 2 * later.dot(row_sums(requests)) / (gate.gamma * gate.gamma)};
}

}  // namespace

// The last requests are a stream of the untagged chain, which gives the law of V. Only the product H max(V, E) and the
// tail curve need the tagged chain.
void add_session_delay(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       Results& results) {
  const TokenGate& gate = *queue.gate;
  const AfterWait last_requests{markov.by_service_phase(markov.input.last_requests), markov.service.s,
                                row_sums(markov.service.restart)};
  const Sojourns::Moments last = Sojourns(markov.blocks, levels, {last_requests}).or_exponential(0, gate.gamma);
  const Sojourns::Moments span = time_to_last_request(gate);
  results.metric("session_delay.mean", span.mean + last.mean, tagged_session);

  constexpr double forecast_products = 50;  // of matrices, so that a hopeless model is declined at once
  const double forecast =
      forecast_products * std::pow(tagged_phases(queue) * static_cast<double>(markov.service.size()), 3);
  results.within_reach("session_delay.variance", dense_share * results.share_for_moments(), [&](WorkMeter& meter) {
    meter.require(forecast);
    const double product = age_by_last_stage(markov, tagged_input_of(queue), gate.gamma, levels, meter) /
                           queue.occupancy.value().admitted_rate;
    results.raw_moments("session_delay", span.mean + last.mean, span.second + 2 * product + last.second,
                        tagged_session);
  });
  if (results.options().distributions)
    results.within_reach("the tail curve of session_delay", 1, [&](WorkMeter& meter) {
      meter.require(forecast / dense_share);
      add_session_curve(queue, markov, levels, tagged_session, results, meter);
    });
}

}  // namespace slotq::analytic::continuous
