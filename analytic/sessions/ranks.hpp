#pragma once

#include <vector>

#include "analytic/quadrature.hpp"
#include "analytic/sessions/traffic.hpp"

// The packets of a slot are in random order: each gets a uniform rank, and the lowest goes first. Given the rank y
// of a tagged packet, every other packet of the slot is ahead of it with probability y, independently.
namespace slotq::analytic::sessions {

// A Gauss-Legendre rule for the integral over y.
struct RankRule {
  std::vector<QuadratureNode> nodes;
  double packets;  // the rule resolves a slot with up to this many packets
  double miss;     // the probability of a fuller slot
};

RankRule rank_rule(const Traffic& traffic);

// The density of y as the highest rank among a session's packets of one slot, and how many others it then has.
struct HighestRank {
  double density;
  Distribution others;
};

HighestRank highest_rank(const Distribution& rate, double y);

}  // namespace slotq::analytic::sessions
