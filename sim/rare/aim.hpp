#pragma once

#include "sim/rare/ladder.hpp"
#include "sim/rare/rest_set.hpp"
#include "sim/rare/tilt_plan.hpp"

namespace slotq::sim {

// All that guides the tilted paths towards one target: the work as a whole, or under priority the work that a high
// packet waits for. Its members refer to each other, so it stays in its place.
struct Aim {
  // `depth` is minus the logarithm of the least probability wanted. Throws NoTilt or RareObstacle.
  Aim(const Model& model, const TrueLaws& laws, bool high_only, double depth)
      : theta(work_exponent(*model.slotted(), high_only, depth)),
        potential(*model.slotted(), theta, high_only),
        survey(survey_of(model, laws, potential)),
        ladder(*model.slotted(), potential, survey),
        rest(*model.slotted(), potential, survey, ladder.is_needed(), high_only),
        plan(*model.slotted(), {theta, depth, high_only, ladder.is_needed(), rest.misses_chain_states()}) {}

  // Whether its copies need a SwitchOff. That costs a factor of about 10 in variance, but below this spread the weights
  // are tame enough without.
  [[nodiscard]] bool switches_off() const {
    constexpr double widest_tame_spread = 1.2;
    return rest.is_surveyed() && potential.spread() > widest_tame_spread;
  }

  double theta;
  Potential potential;
  Survey survey;
  Ladder ladder;
  RestSet rest;
  TiltPlan plan;
  double chance = 1;  // that a start gets a tilted copy
};

}  // namespace slotq::sim
