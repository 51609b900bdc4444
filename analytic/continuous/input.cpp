#include "analytic/continuous/input.hpp"

#include <cmath>
#include "model/token_chain.hpp"

namespace slotq::analytic::continuous {
namespace {

struct RecurrentMap {
  explicit RecurrentMap(const MarkovArrivals& map) {
    const std::vector<std::size_t> kept = closed_classes(map.generator()).front();
    d0 = dense(map.d0)(kept, kept);
    d1 = dense(map.d1)(kept, kept);
  }

  Mat d0;
  Mat d1;
};

Mat matrix_of_moves(const std::vector<TokenChain::Move>& moves, Index states) {
  Mat matrix = Mat::Zero(states, states);
  for (const TokenChain::Move& move : moves)
    matrix(static_cast<Index>(move.from), static_cast<Index>(move.to)) += move.weight;
  return matrix;
}

// Dudin and Lee's Lemma 1, without the service.
Input gated_input(const RecurrentMap& map, const SessionPhases& phases, std::int64_t tokens, double gamma) {
  const TokenChain chain(phases, tokens, gamma);
  const Index states = std::ssize(chain.in_use);
  const Mat same_phase = identity(map.d0.rows());
  const Column each_phase = Column::Ones(map.d0.rows());
  Column in_use(states);
  Mat rejections = Mat::Zero(states, states);
  for (Index state = 0; state < states; ++state) {
    in_use(state) = static_cast<double>(chain.in_use[state]);
    rejections(state, state) = chain.in_use[state] == tokens ? 1 : 0;
  }
  const auto that_end_a_session = [&](const std::vector<TokenChain::Move>& moves) {
    Column weights = Column::Zero(states);
    for (const TokenChain::Move& move : moves)
      weights(static_cast<Index>(move.from)) += move.weight * phases.exit[move.phase];
    return weights;
  };
  const Mat first = kronecker(matrix_of_moves(chain.admissions, states), map.d1);
  const Mat later = kronecker(matrix_of_moves(chain.requests, states), same_phase);
  Input input{.silent = kronecker(identity(states), map.d0) + kronecker(rejections, map.d1) +
                        kronecker(matrix_of_moves(chain.returns, states), same_phase),
              .arrivals = first + later,
              .streams = {{"delay", row_sums(first + later)}, {"delay.first", row_sums(first)}},
              .last_requests = kronecker(that_end_a_session(chain.admissions), row_sums(map.d1)) +
                               kronecker(that_end_a_session(chain.requests), each_phase),
              .tokens = kronecker(in_use, each_phase),
              .start = kronecker(Row::Unit(states, 0), stationary(map.d0 + map.d1))};
  input.silent.diagonal().setZero();
  if (!chain.requests.empty()) input.streams.push_back({"delay.later", row_sums(later)});
  return input;
}

}  // namespace

double input_phases(const ContinuousQueue& queue) {
  const auto map_phases = static_cast<double>(queue.arrivals.phases());
  if (!queue.gate) return map_phases;
  const std::optional<SessionPhases> phases = session_phases(*queue.gate);
  return phases && queue.occupancy ? map_phases * token_states(phases->size(), queue.gate->tokens) : INFINITY;
}

Input input_of(const ContinuousQueue& queue) {
  const RecurrentMap map(queue.arrivals);
  if (queue.gate) return gated_input(map, session_phases(*queue.gate).value(), queue.gate->tokens, queue.gate->gamma);
  const Column none = Column::Zero(map.d0.rows());
  Input input{.silent = map.d0,
              .arrivals = map.d1,
              .streams = {{"delay", row_sums(map.d1)}},
              .last_requests = none,
              .tokens = none,
              .start = stationary(map.d0 + map.d1)};
  input.silent.diagonal().setZero();
  return input;
}

double tagged_phases(const ContinuousQueue& queue) {
  const std::size_t own = session_phases(*queue.gate).value().size();
  return static_cast<double>(own * queue.arrivals.phases()) * token_states(own, queue.gate->tokens - 1);
}

TaggedInput tagged_input_of(const ContinuousQueue& queue) {
  const TokenGate& gate = *queue.gate;
  const RecurrentMap map(queue.arrivals);
  const SessionPhases phases = session_phases(gate).value();
  const Input others = gated_input(map, phases, gate.tokens - 1, gate.gamma);
  const Mat own_moves = dense(phases.s);
  const Column own_exit = dense(phases.exit);
  const Row own_start = dense(phases.beta).transpose();
  const Mat same_own = identity(own_moves.rows());

  // The states in which a session is admitted are the first of the whole chain, and become those of the others.
  const TokenChain chain(phases, gate.tokens, gate.gamma);
  const Index states = std::ssize(chain.in_use);
  const Index states_of_others = others.phases() / map.d0.rows();
  const Mat admitted = kronecker(Mat::Identity(states, states_of_others), map.d1);
  Mat unfinished = Mat::Zero(states, own_moves.rows() * states_of_others);
  for (const TokenChain::Move& move : chain.requests)
    unfinished(static_cast<Index>(move.from), static_cast<Index>(move.phase * states_of_others + move.others)) +=
        move.weight / gate.gamma;

  return {
      .silent = kronecker(same_own, others.silent),
      .arrivals = kronecker(same_own, others.arrivals) + kronecker(gate.gamma * own_moves, identity(others.phases())),
      .last_request = kronecker(gate.gamma * own_exit, Column::Ones(others.phases())),
      .admissions = kronecker(own_start * own_moves, admitted),
      .single_requests = own_start.dot(own_exit) * row_sums(admitted),
      .unfinished = kronecker(unfinished, identity(map.d0.rows()))};
}

}  // namespace slotq::analytic::continuous
