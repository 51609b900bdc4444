#pragma once

#include <optional>

#include "analytic/general/queue.hpp"

namespace slotq::analytic::general {

// The z with P(Q = n) ~ c z^-n, where a long queue is the likeliest cause of a large value.
struct Poles {
  std::optional<double> content{};  // also of the queue
  std::optional<double> delay{};    // under fifo; also of the wait
  std::optional<double> work{};
};

// For a queue with a common service law and no capacity. They come from the laws themselves, which are not cut off.
Poles poles_of(const Queue& queue, Budget& budget);

}  // namespace slotq::analytic::general
