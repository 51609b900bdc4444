#pragma once

#include <functional>
#include <string>
#include <vector>
#include "analytic/circle_inversion.hpp"
#include "analytic/sessions/poles.hpp"

namespace slotq::analytic::sessions {

// Finds the laws of these quantities from SessionTransforms, which must cover the traffic, and hands each to `take` as
// soon as it has it. `mean_of` gives a quantity's mean, or 0 if that is not known. Throws OutOfWork or OutOfReach.
void invert_laws(const SessionQueue& queue, const Poles& poles, const std::vector<std::string>& names,
                 const std::function<double(const std::string&)>& mean_of, const SolveOptions& options,
                 const std::function<void(const std::string&, InvertedLaw)>& take);

}  // namespace slotq::analytic::sessions
