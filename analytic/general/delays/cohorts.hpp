#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "analytic/general/delays/tagged_packet.hpp"
#include "analytic/general/steady_state.hpp"

namespace slotq::analytic::general {

// A flow of items into an absorbing chain, each of which stays until it is absorbed. The items are the packets of some
// class, or the busy periods.
struct Cohort {
  std::shared_ptr<const Chain> chain;
  Weights start;                              // sums to 1
  double rate;                                // items per slot
  std::optional<PacketClass> packet_class{};  // none if it has all the classes
  std::optional<Phase> phase{};               // of the arrival slot; none if it has all the phases
};

using Cohorts = std::vector<Cohort>;

// A chain, and how often a slot finds it in each state.
struct Occupancy {
  const Chain& chain;
  const Weights& weights;
};

// A way into a chain from the states of another.
struct Inflow {
  Occupancy from;
  Step step;
  std::optional<PacketClass> packet_class{};
  bool by_phase = false;
  Transitions::Levels levels = Transitions::Levels::shift;
};

// Builds the chain that these inflows lead into, and returns their cohorts.
// Its levels repeat as given, or else like those of the first inflow's chain.
Cohorts follow(const std::vector<Inflow>& inflows, const Step& step, Budget& budget,
               std::optional<RepeatingLevels> repeating = {});

// The chain that some cohorts share, and their expected visits to its states per slot.
struct Visited {
  explicit Visited(const Cohorts& cohorts);

  std::shared_ptr<const Chain> chain;
  Weights weights;

  [[nodiscard]] Occupancy occupancy() const { return {*chain, weights}; }
};

// The arguments for a discipline's tagged-packet analysis. That adds the cohorts one class at a time, so a failure
// keeps those of the earlier classes.
struct DelayRequest {
  const Queue& queue;
  SteadyState& steady;  // the chain from which the content came
  Until until;
  Budget& budget;
  Cohorts& cohorts;

  [[nodiscard]] bool by_phase() const { return until == Until::departure && queue.parts.policy; }
  [[nodiscard]] Source source(const Grouping& grouping) const {
    return source_of(queue.parts.arrivals, grouping, budget);
  }
  // On the basis of work, the units of a packet's own service that are ahead of the one that is tagged.
  [[nodiscard]] Band own_units_ahead(PacketClass packet_class) const;
  void add(const Cohorts& more) const { cohorts.insert(cohorts.end(), more.begin(), more.end()); }
};

}  // namespace slotq::analytic::general
