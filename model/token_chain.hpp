#pragma once

#include <cstdint>
#include <optional>
#include <vector>
#include "model/session_phases.hpp"

namespace slotq {

// The sessions that hold tokens, as a Markov chain whose state counts the sessions in each phase. The states are
// ordered by the number of tokens in use, so those of a gate with fewer tokens come first.
struct TokenChain {
  struct Move {
    std::size_t from;
    std::size_t to;
    std::size_t others;  // the state without the session that moves
    std::size_t phase;   // of the session that moves: after its request, or before it returns its token
    double weight;       // a probability for an admission, and otherwise a rate
  };

  TokenChain(const SessionPhases& phases, std::int64_t tokens, double gamma);

  std::vector<std::int64_t> in_use;  // by state
  std::vector<Move> admissions;
  std::vector<Move> requests;
  std::vector<Move> returns;
};

// The number of states of that chain.
double token_states(std::size_t phases, std::int64_t tokens);

// The steady state of a gate, which is the loss system MAP/M/K/0 of Dudin and Lee's Theorem 1 if the sessions are
// geometric, and MAP/PH/K/0 otherwise. There is no result if that chain is too large.
std::optional<TokenOccupancy> token_occupancy(const MarkovArrivals& starts, const TokenGate& gate);

}  // namespace slotq
