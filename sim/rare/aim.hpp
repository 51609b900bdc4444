#pragma once

#include "sim/rare/ladder.hpp"
#include "sim/rare/rest_set.hpp"
#include "sim/rare/tilt_plan.hpp"

namespace slotq::sim {

// Everything that tunes importance sampling for one target. The target is the total work, or under priority the work
// that a high packet waits for. The members refer to each other, so an Aim must not be moved.
struct Aim {
  // `depth` is minus the logarithm of the least probability wanted. Throws NoTilt or RareObstacle.
  Aim(const Model& model, const TrueLaws& laws, bool high_only, double depth)
      : theta(work_exponent(*model.slotted(), high_only, depth)),
        potential(*model.slotted(), theta, high_only),
        survey(survey_of(model, laws, potential)),
        ladder(*model.slotted(), potential, survey),
        rest(*model.slotted(), potential, survey, ladder.is_needed(), high_only),
        plan(*model.slotted(), {theta, depth, high_only, ladder.is_needed(), rest.misses_chain_states()}) {}

  // Whether its excursions need a SwitchOff. That raises the variance about tenfold, so it is used only if the weights
  // would otherwise spread more than this constant allows.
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
  double chance = 1;  // the probability that an excursion is run from a given starting state
};

}  // namespace slotq::sim
