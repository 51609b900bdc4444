#pragma once

#include <cmath>
#include <vector>

#include "sim/rare/survey.hpp"

namespace slotq::sim {

// The states in which excursions start and end. They take the place of the regeneration state, and any recurrent set
// gives an unbiased estimate.
//
// The tilt is efficient only while the servers are busy, since each unit of service that they leave unused multiplies a
// path's weight by exp(theta). So the set should contain the states with spare capacity. However, the starting states
// come from the untilted path, so the set can contain only states that this path visits often enough. Without a survey,
// the set is just the empty system.
class RestSet {
 public:
  // Throws NoTilt if the survey met no such state.
  RestSet(const SlottedQueue& queue, const Potential& potential, const Survey& survey, bool has_ladder, bool high_only);

  [[nodiscard]] bool is_surveyed() const { return !room_.empty(); }

  // Whether the next slot starts an excursion. For the high class, a low packet may be about to leave the server.
  [[nodiscard]] bool holds(const Path& path) const {
    if (high_only_) return path.present[1] == 0 && path.station.server().remaining() <= 1;
    if (path.station.content() > largest_content_) return false;
    return !is_surveyed() || (has_time_to_spare(path, room_) && potential_.of_chains(path) <= largest_chains_);
  }

  // Whether the states of the input chains that it leaves out have a notable share in the far tail.
  [[nodiscard]] bool misses_chain_states() const { return misses_chain_states_; }

  // Sampling the starting states from n slots of the untilted path adds a relative variance of about this / n to the
  // far tail. It is large if a chain changes its state slowly, and 0 without a survey.
  [[nodiscard]] double variance_of_starts() const { return variance_of_starts_; }

 private:
  const Potential& potential_;
  bool high_only_;
  std::vector<double> room_;
  std::int64_t largest_content_ = 0;
  double largest_chains_ = INFINITY;
  bool misses_chain_states_ = false;
  double variance_of_starts_ = 0;
};

}  // namespace slotq::sim
