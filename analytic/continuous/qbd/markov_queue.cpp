#include "analytic/continuous/qbd/markov_queue.hpp"

#include <cmath>

namespace slotq::analytic::continuous {
namespace {

double phases_of(const TimeLaw& law) {
  if (const auto* phase_type = std::get_if<PhaseTypeTime>(&law)) return static_cast<double>(phase_type->beta.size());
  const auto* gamma = std::get_if<GammaTime>(&law);
  return gamma != nullptr && gamma->shape == std::floor(gamma->shape) ? gamma->shape : INFINITY;
}

PhaseTypeTime as_phase_type(const TimeLaw& law) {
  const auto* erlang = std::get_if<GammaTime>(&law);
  if (erlang == nullptr) return std::get<PhaseTypeTime>(law);
  const auto order = static_cast<std::size_t>(erlang->shape);
  const std::vector<double> zeros(order);
  PhaseTypeTime chain{.beta = zeros, .s = Matrix(order, zeros), .exit = zeros};
  chain.beta[0] = 1;
  for (std::size_t i = 0; i < order; ++i) {
    chain.s[i][i] = -erlang->rate;
    if (i + 1 < order) {
      chain.s[i][i + 1] = erlang->rate;
    } else {
      chain.exit[i] = erlang->rate;
    }
  }
  return chain;
}

struct ServiceChain {
  Mat s;
  Mat restart;
  Mat fresh;  // the first phase of a service, by server state
};

ServiceChain service_chain(const SemiMarkovService& service) {
  const auto order = static_cast<Index>(service_phases(service));
  const Index states = std::ssize(service.times);
  Mat s = Mat::Zero(order, order);
  Mat exits = Mat::Zero(order, states);
  Mat fresh = Mat::Zero(states, order);
  for (Index state = 0, first = 0; state < states; ++state) {
    const PhaseTypeTime law = as_phase_type(service.times[state]);
    const Index size = std::ssize(law.beta);
    s.block(first, first, size, size) = dense(law.s);
    exits.col(state).segment(first, size) = dense(law.exit);
    fresh.row(state).segment(first, size) = dense(law.beta).transpose();
    first += size;
  }
  const Mat next = dense(service.transitions) * fresh;
  return {.s = s, .restart = exits * next, .fresh = fresh};
}

}  // namespace

Blocks blocks_of(const Mat& arrivals, const Mat& silent, const ServicePhases& service, Index servers) {
  const Mat same_service = identity(service.size());
  const Mat all_servers = static_cast<double>(servers) * identity(arrivals.rows());
  Blocks blocks{.up = kronecker(arrivals, same_service),
                .input = kronecker(silent, same_service),
                .service = kronecker(all_servers, service.s),
                .down = kronecker(all_servers, service.restart)};
  for (Index busy = 1; busy < servers; ++busy)
    blocks.paces.push_back(static_cast<double>(busy) / static_cast<double>(servers));
  return blocks;
}

double service_phases(const SemiMarkovService& service) {
  double sum = 0;
  for (const TimeLaw& law : service.times) sum += phases_of(law);
  return sum;
}

double qbd_phases(const ContinuousQueue& queue) {
  const double phases = service_phases(queue.service);
  return queue.usable_servers() == 1 || phases == 1 ? input_phases(queue) * phases : INFINITY;
}

MarkovQueue recurrent_queue(const ContinuousQueue& queue) {
  const ServiceChain chain = service_chain(queue.service);
  const std::vector<std::size_t> kept = closed_classes(nested(chain.s + chain.restart)).front();
  const ServicePhases service{.s = chain.s(kept, kept), .restart = chain.restart(kept, kept)};
  const Input input = input_of(queue);
  return {input, service, blocks_of(input.arrivals, input.silent, service, queue.usable_servers())};
}

StartedQueue started_queue(const ContinuousQueue& queue, std::size_t state) {
  const ServiceChain chain = service_chain(queue.service);
  const Input input = input_of(queue);
  return {blocks_of(input.arrivals, input.silent, {chain.s, chain.restart}, queue.usable_servers()),
          kronecker(input.start, chain.fresh.row(static_cast<Index>(state)))};
}

}  // namespace slotq::analytic::continuous
