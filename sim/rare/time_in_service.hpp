#pragma once

#include <vector>

#include "model/slotted.hpp"
#include "sim/random/sampler.hpp"

namespace slotq::sim {

// Importance sampling of the slots from the start of a packet's service to its departure.
//
// With several servers, a long delay is often due to one long service and not to a long wait, and tilting the queue
// does not make that likelier. Given the line's state, however, the time in service is independent of the wait. So a
// packet's delay is counted when a server takes it, as its wait plus a draw from this class. Half of the draws follow
// the true law. The other half follow a law that is proportional to its hazard rate, which gives each decade of the
// tail about the same share.
class TimeInService {
 public:
  struct Draw {
    std::int64_t slots;
    double weight;  // the true probability over the one that was used
  };

  // For tails down to `probability`. Throws RareObstacle if the tables would take too long.
  TimeInService(const Distribution& service, const Line& line, double probability);

  // For a packet that is taken in step 5 of a slot with the line in this state.
  [[nodiscard]] Draw draw(std::size_t line_state, Pcg& random) const {
    const Proposal& proposal = by_state_[by_state_.size() > 1 ? line_state : 0];
    const std::int64_t slots = proposal.slots.draw(random);
    return {slots, proposal.weights[slots]};
  }

 private:
  struct Proposal {
    Sampler slots;
    std::vector<double> weights;
  };

  static Proposal proposal_for(const std::vector<double>& tail);

  std::vector<Proposal> by_state_;
};

}  // namespace slotq::sim
