#pragma once

#include <variant>

#include "model/parts/arrivals.hpp"
#include "sim/parts/arrivals/classes.hpp"
#include "sim/parts/arrivals/forwarded.hpp"
#include "sim/parts/arrivals/iid.hpp"
#include "sim/parts/arrivals/sessions.hpp"
#include "sim/parts/arrivals/trace.hpp"
#include "sim/parts/arrivals/two_class.hpp"

namespace slotq::sim {

// The registration of the arrival processes. Each is made from its part of the model, holds the samplers that all
// replications share, and has
//   std::unique_ptr<ArrivalSource> source(const StreamKey&, const Kernels&) const;
//   bool is_constant() const;  // nothing in it is random, not even the order within a slot
//   ArrivalScales scales;
using ArrivalLaws = std::variant<IidLaws, MarkedLaws, IndependentLaws, JointLaws, SessionLaws, TraceLaws, ModulatedLaws,
                                 DbmapLaws, RenewalLaws, ClassLaws, ForwardedLaws>;

}  // namespace slotq::sim
