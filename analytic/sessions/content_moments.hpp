#pragma once

#include "analytic/sessions/session_queue.hpp"

// Moments of the work U in the system, which is the content if service takes one slot.
namespace slotq::analytic::sessions {

// Kim's Theorem 3.1.
Estimate mean_content(const SessionQueue& queue);

struct ContentSpread {
  Estimate variance;
  Estimate with_lead;  // E[U lead(state)]
};

// The third moment of the batch must be finite.
ContentSpread content_spread(const SessionQueue& queue);

// The sum over i >= 1 of P(L >= i)^2, and that of P(L = i) P(L >= i), as in thesis (8.34).
struct LengthOverlap {
  Estimate squares;
  double products;
};
LengthOverlap length_overlap(const Distribution& length);

}  // namespace slotq::analytic::sessions
