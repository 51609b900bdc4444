#pragma once

#include <atomic>
#include <cstdint>

namespace slotq::sim {

class Engine;

// In heavy traffic the start-up bias decays like exp(-t / memory) / t^1.5, so after this many time constants less than
// 1e-4 of it is left.
inline constexpr double warmup_in_time_constants = 8;

// The time constants with which a replication forgets its empty start, as estimated by a pilot run. The warm-up is a
// multiple of the longest.
struct Pilot {
  double memory = 0;     // the integrated autocorrelation time of the content, or that of the inputs if longer
  bool settled = false;  // if not, the pilot gave up and `memory` is only a lower bound
  // The time constant of the whole state, which is at least `memory`. It also covers the filling of an overloaded
  // buffer, and the ages of the packets and sessions that are present.
  double relaxation = 0;
  // The longest mean age of the other durations, such as a policy's cycle, that were short enough to be measured.
  double duration_age = 0;
};

// Runs replications of doubling length, on their own streams, until they are many times longer than those time
// constants.
Pilot run_pilot(const Engine& engine, std::uint64_t seed, const std::atomic<bool>* stop = nullptr);

}  // namespace slotq::sim
