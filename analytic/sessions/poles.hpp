#pragma once

#include <optional>

#include "analytic/sessions/session_queue.hpp"

// The geometric decay of the tails: P(Q = n) ~ -residue pole^(-n-1), as in thesis (5.31) and (5.32).
namespace slotq::analytic::sessions {

struct Poles {
  double work;   // z* > 1 with a(z*) sp(P0 + P1 / z*) = 1
  double delay;  // a(z*)
  // For service times of one slot, unless another pole lies on the same circle.
  std::optional<double> content_residue{};
  std::optional<double> delay_residue{};
};

// None if the tails are heavy, or the content is bounded.
std::optional<Poles> find_poles(const SessionQueue& queue);

// Where the pgf of a tag's delay stops converging. A long session can be a likelier cause of a long session delay than
// a long queue; the singularity is then that of the length, and a simple pole only if that is.
struct Decay {
  double radius;
  bool simple;
};
Decay decay_of(const SessionQueue& queue, const Poles& poles, const Tag& tag);

}  // namespace slotq::analytic::sessions
