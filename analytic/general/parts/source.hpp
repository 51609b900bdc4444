#pragma once

#include <array>
#include <vector>

#include "analytic/band.hpp"
#include "analytic/general/budget.hpp"
#include "model/parts/arrivals.hpp"

// Every arrival process as a discrete-time batch Markovian arrival process with marks.
namespace slotq::analytic::general {

// The classes are merged into groups: a chain tells apart at most the packets below a class, in it and above it.
inline constexpr int groups = 3;
using Counts = std::array<int, groups>;  // by group, the lowest first

inline int total_of(const Counts& counts) { return counts[0] + counts[1] + counts[2]; }

// The group of each class.
using Grouping = std::vector<int>;
inline constexpr int no_group = -1;  // these packets are not counted

// What a slot brings, and the state of the next slot.
struct Outcome {
  Counts counts;
  int next;
  double p;

  [[nodiscard]] std::array<int, 4> key() const { return {counts[0], counts[1], counts[2], next}; }
};

inline double mean_total(const std::vector<Outcome>& outcomes) {
  double mean = 0;
  for (const Outcome& outcome : outcomes) mean += outcome.p * total_of(outcome.counts);
  return mean;
}

// The outcomes in each state. The states and their numbers do not depend on the grouping.
using Source = std::vector<std::vector<Outcome>>;

using KnownArrivals = std::variant<IidArrivals, MarkedArrivals, IndependentArrivals, JointArrivals, SessionArrivals,
                                   ModulatedArrivals, DbmapArrivals, RenewalArrivals, ClassArrivals>;

Source source_of(const SlottedArrivals& arrivals, const Grouping& grouping, Budget& budget);

// The totals of the slots, in the first group, each outcome weighted with the share of one class in it.
Source weighted_by_share(const SlottedArrivals& arrivals, PacketClass packet_class, Budget& budget);

// The law of that source's state in the first slot of a transient: the steady state, but with no session active.
std::vector<double> first_states(const SlottedArrivals& arrivals, const Source& source, Budget& budget);

// The registration of the arrival processes that bring one class; their packets are in the given group.
Source source_of(const IidArrivals& arrivals, int group, Budget& budget);
Source source_of(const ModulatedArrivals& arrivals, int group, Budget& budget);
Source source_of(const DbmapArrivals& arrivals, int group, Budget& budget);
Source source_of(const RenewalArrivals& arrivals, int group, Budget& budget);
Source source_of(const SessionKind& kind, int group, Budget& budget);
// And of the two classes that depend on each other.
Source source_of(const MarkedArrivals& arrivals, const Grouping& grouping, Budget& budget);
Source source_of(const JointArrivals& arrivals, const Grouping& grouping, Budget& budget);

// Adds the outcomes of a count that comes with this next state and this chance.
void add_outcomes(std::vector<Outcome>& outcomes, const Band& count, int group, int next, double p, Budget& budget);
// Merges equal outcomes. It also drops rare outcomes with more than the mean number of packets, as long as their total
// probability is negligible.
void tidy(Source& source, Budget& budget);

}  // namespace slotq::analytic::general
