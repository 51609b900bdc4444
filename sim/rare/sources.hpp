#pragma once

#include <variant>

#include "model/slotted.hpp"
#include "model/variants.hpp"
#include "sim/rare/sources/dbmap.hpp"
#include "sim/rare/sources/iid.hpp"
#include "sim/rare/sources/markov.hpp"
#include "sim/rare/sources/renewal.hpp"

namespace slotq::sim {

// The registration of the sources, which are the arrival processes that bring packets of one class. Each is constructed
// from its part of the model, the factor z by which each packet is tilted, and its Moves. It has
//   SourceState start(Pcg&) const;               // draws from the true stationary distribution
//   void advance(SourceState&, Pcg&) const;      // draws a slot
//   double log_ratio(const SourceState&) const;  // of the last slot, whichever tilt drew it
// Three functions go with it:
//   double source_growth(part, z);               // the growth per slot of log E[z^packets]
//   double frozen_growth(part, z);               // the same, if each copy stayed in a typical state for ever
//   SourceValues source_values(part, z);         // its terms of the Potential
using TiltedSource = std::variant<TiltedIid, TiltedMarkov, TiltedDbmap, TiltedRenewal>;

// Calls visit(part, packet_class) for each source, the lowest class first. The PaperArrivals have none, since their
// classes may depend on each other.
template <class Visit>
void for_each_source(const SlottedArrivals& arrivals, const Visit& visit) {
  const auto visit_part = [&]<class Part>(const Part& part) {
    if constexpr (std::is_same_v<Part, ClassArrivals>) {
      for (PacketClass i = 0; i < part.classes.size(); ++i)
        std::visit([&](const auto& own) { visit(own, i); }, part.classes[i].arrivals);
    } else if constexpr (is_alternative<Part, CountArrivals> && !is_alternative<Part, PaperArrivals>) {
      visit(part, low_class);
    }
  };
  std::visit(visit_part, arrivals);
}

}  // namespace slotq::sim
