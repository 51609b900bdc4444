#pragma once

#include <vector>

#include "analytic/quadrature.hpp"
#include "analytic/sessions/traffic.hpp"

// The packets of a slot are in random order: each gets a uniform stamp, and the lowest goes first. Given the stamp y
// of a tagged packet, every other packet of the slot is ahead of it with probability y, independently.
namespace slotq::analytic::sessions {

// A Gauss-Legendre rule for the integral over y.
struct StampRule {
  std::vector<QuadratureNode> nodes;
  double packets;  // the rule resolves a slot with up to this many packets
  double miss;     // the probability of a fuller slot
};

StampRule stamp_rule(const Traffic& traffic);

// The density of y as the highest stamp among a session's packets of one slot, and how many others it then has.
struct HighestStamp {
  double density;
  Distribution others;
};

HighestStamp highest_stamp(const Distribution& rate, double y);

}  // namespace slotq::analytic::sessions
