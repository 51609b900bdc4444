#include "analytic/continuous/markov_queue.hpp"

#include <cmath>

#include "analytic/out_of_reach.hpp"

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

std::vector<std::size_t> recurrent_states(const Mat& chain) { return closed_classes(nested(chain)).front(); }

Mat restricted(const Mat& matrix, const std::vector<std::size_t>& states) { return matrix(states, states); }

Mat identity(Index order) { return Mat::Identity(order, order); }

MarkovQueue assemble(const ContinuousQueue& queue, const Mat& s, const Mat& restart) {
  const std::vector<std::size_t> kept = recurrent_states(dense(queue.arrivals.generator()));
  const Mat d0 = restricted(dense(queue.arrivals.d0), kept);
  const Mat d1 = restricted(dense(queue.arrivals.d1), kept);
  Mat silent = d0;
  Mat first = d1;
  Mat later = Mat::Zero(d0.rows(), d0.rows());
  Mat in_use = Mat::Zero(1, 1);
  if (queue.gate) {
    const Index most = queue.gate->tokens;
    in_use = Column::LinSpaced(most + 1, 0, static_cast<double>(most));
    Mat takes = Mat::Zero(most + 1, most + 1);
    Mat returns = takes;
    Mat requests = takes;
    Mat rejects = takes;
    for (Index k = 1; k <= most; ++k) {
      takes(k - 1, k) = 1;
      returns(k, k - 1) = in_use(k) * queue.gate->return_rate();
      requests(k, k) = in_use(k) * queue.gate->request_rate();
    }
    rejects(most, most) = 1;
    silent = kronecker(identity(most + 1), d0) + kronecker(rejects, d1) + kronecker(returns, identity(d0.rows()));
    first = kronecker(takes, d1);
    later = kronecker(requests, identity(d0.rows()));
  }
  const Mat same_service = identity(s.rows());
  const Mat same_input = identity(silent.rows());
  const auto stream = [&](const char* quantity, const Mat& arrivals) {
    return Stream{quantity, kronecker(row_sums(arrivals), same_service)};
  };
  MarkovQueue markov{.blocks = {.up = kronecker(first + later, same_service),
                                .input = kronecker(silent, same_service),
                                .service = kronecker(same_input, s),
                                .down = kronecker(same_input, restart)},
                     .streams = {stream("delay", first + later)},
                     .s = s,
                     .restart = restart,
                     .admissions = kronecker(first, same_service),
                     .tokens = kronecker(in_use, Mat::Ones(d0.rows() * s.rows(), 1))};
  if (queue.gate) markov.streams.push_back(stream("delay.first", first));
  if (queue.gate && queue.gate->theta > 0) markov.streams.push_back(stream("delay.later", later));
  return markov;
}

}  // namespace

double service_phases(const SemiMarkovService& service) {
  double sum = 0;
  for (const TimeLaw& law : service.times) sum += phases_of(law);
  return sum;
}

double qbd_phases(const ContinuousQueue& queue) {
  const double token_counts = queue.gate ? static_cast<double>(queue.gate->tokens + 1) : 1;
  return token_counts * static_cast<double>(queue.arrivals.phases()) * service_phases(queue.service);
}

MarkovQueue recurrent_queue(const ContinuousQueue& queue) {
  const ServiceChain service = service_chain(queue.service);
  const std::vector<std::size_t> kept = recurrent_states(service.s + service.restart);
  return assemble(queue, restricted(service.s, kept), restricted(service.restart, kept));
}

StartedQueue started_queue(const ContinuousQueue& queue, std::size_t state) {
  const ServiceChain service = service_chain(queue.service);
  Blocks blocks = assemble(queue, service.s, service.restart).blocks;
  const Mat map = dense(queue.arrivals.generator());
  const Mat no_session =
      kronecker(stationary(restricted(map, recurrent_states(map))), service.fresh.row(static_cast<Index>(state)));
  Row start = Row::Zero(blocks.phases());
  start.head(no_session.cols()) = no_session;
  return {std::move(blocks), start};
}

Blocks tagged_blocks(const MarkovQueue& queue, const TokenGate& gate) {
  Blocks blocks = queue.blocks;
  const Index a_token = blocks.phases() / (gate.tokens + 1);
  for (Index i = a_token; i < blocks.phases(); ++i)
    blocks.input(i, i - a_token) = (queue.tokens(i) - 1) * gate.return_rate();
  return blocks;
}

Row empty_phases(const Mat& censored) {
  if (closed_classes(nested(censored)).size() > 1)
    throw OutOfReach("arrivals and services cycle in step, so that the steady state depends on the start");
  return stationary(censored);
}

}  // namespace slotq::analytic::continuous
