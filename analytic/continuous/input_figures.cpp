#include "analytic/continuous/input_figures.hpp"

#include "analytic/continuous/linear.hpp"

namespace slotq::analytic::continuous {
namespace {

// With M = (-D0)^-1 and p the phase just after an arrival, successive gaps X and Y have E[X^n] = n! p M^n e and
// E[XY] = p M^2 D1 M e.
void add_map_descriptors(const MarkovArrivals& map, Results& results) {
  const Mat d1 = dense(map.d1);
  const Mat m = visits(dense(map.d0), row_sums(d1));
  const double rate = map.rate();
  const Row by_time = stationary(dense(map.generator()));  // rate p M
  const Row weighted = rate * by_time * m;
  const double scv = 2 * weighted.sum() - 1;
  const Column next_gap = d1 * row_sums(m);
  const char* const method = "moments of the MAP";
  results.metric("arrivals.rate", rate, method);
  results.metric("arrivals.scv", scv, method);
  results.metric("arrivals.lag1_correlation", (weighted.dot(next_gap) - 1) / scv, method);
}

// Dudin and Lee count a rejected session as one lost request.
double request_loss(const ContinuousQueue& queue, double lost_in_buffer) {
  const TokenOccupancy& gate = queue.occupancy.value();
  const double offered = arrival_rate(queue);
  return (gate.rejected_rate + lost_in_buffer * offered) / (gate.rejected_rate + offered);
}

}  // namespace

void add_input_figures(const Model& model, Results& results) {
  const ContinuousQueue& queue = *model.continuous();
  if (queue.gate || queue.arrivals.phases() > 1) add_map_descriptors(queue.arrivals, results);
  if (!queue.has_known_rate()) return;
  if (!model.capacity()) {
    results.metric("throughput", arrival_rate(queue), "flow balance");
    if (queue.servers == 1) results.metric("content.p_empty", 1 - model.load, "work conservation");
  }
  if (!queue.gate) return;
  const char* const method =
      queue.gate->requests ? "the gate as a loss system with K servers" : "Dudin and Lee, the MAP/M/K/0 chain";
  const TokenOccupancy& gate = queue.occupancy.value();
  results.moments_of("tokens_in_use", gate.in_use, method);
  results.list("tokens_in_use", gate.in_use, method);
  results.metric("session_loss", gate.rejected_rate / (gate.rejected_rate + gate.admitted_rate), method);
  if (!model.capacity()) results.metric("request_loss", request_loss(queue, 0), method);
}

void add_losses(const ContinuousQueue& queue, double lost, double admitted, const std::string& method,
                Results& results) {
  results.metric("loss", lost, method);
  results.metric("throughput", admitted * arrival_rate(queue), method);
  if (queue.gate) results.metric("request_loss", request_loss(queue, lost), method);
}

}  // namespace slotq::analytic::continuous
