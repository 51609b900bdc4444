#include "analytic/general/parts/source.hpp"

#include <algorithm>
#include <optional>

#include "analytic/general/tally.hpp"
#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"
#include "model/markov_chain.hpp"

namespace slotq::analytic::general {
namespace {

constexpr double doubles_of_an_outcome = 3;

double outcomes_in(const Source& source) {
  double count = 0;
  for (const std::vector<Outcome>& outcomes : source) count += static_cast<double>(outcomes.size());
  return count;
}

// The superposition of two independent sources, whose matrices are Kronecker products.
Source superposed(const Source& a, const Source& b, Budget& budget) {
  const auto states = static_cast<double>(a.size()) * static_cast<double>(b.size());
  budget.expect(states, 4 * price::tally_entry * outcomes_in(a) * outcomes_in(b));
  Source both;
  Tally<Outcome> outcomes;
  for (const std::vector<Outcome>& of_a : a) {
    for (const std::vector<Outcome>& of_b : b) {
      for (const Outcome& x : of_a) {
        budget.spend(2 * price::tally_entry * static_cast<double>(of_b.size()));
        for (const Outcome& y : of_b)
          outcomes.add({{x.counts[0] + y.counts[0], x.counts[1] + y.counts[1], x.counts[2] + y.counts[2]},
                        x.next * static_cast<int>(b.size()) + y.next,
                        x.p * y.p});
      }
      both.push_back(outcomes.take());
      budget.hold(states, doubles_of_an_outcome * static_cast<double>(both.back().size()));
    }
  }
  tidy(both, budget);
  return both;
}

// Small batches are kept however rare they are, because an overloaded queue has no other way to fall. An outcome is
// also kept unless it is rare among the transitions to its next state, so that the source loses no state.
double drop_rare(std::vector<Outcome>& outcomes, std::size_t states, double negligible) {
  const double mean = mean_total(outcomes);
  std::vector<double> to_state(states);
  for (const Outcome& outcome : outcomes) to_state[outcome.next] += outcome.p;
  const double least = negligible / static_cast<double>(outcomes.size());
  double dropped = 0;
  std::erase_if(outcomes, [&](const Outcome& outcome) {
    constexpr double rare_share = 1e-3;  // of the ways to a state
    const bool is_rare = outcome.p < std::min(least, rare_share * to_state[outcome.next]);
    const bool drops = is_rare && total_of(outcome.counts) > mean + 1;
    if (drops) dropped += outcome.p;
    return drops;
  });
  return dropped;
}

struct SourceMaker {
  const Grouping& grouping;
  Budget& budget;
  // Of independent classes: the one whose outcomes are weighted with their number of packets.
  std::optional<PacketClass> weighted{};

  template <class OneClass>
  Source operator()(const OneClass& part) const {
    return source_of(part, grouping.front(), budget);
  }
  Source operator()(const MarkedArrivals& part) const { return source_of(part, grouping, budget); }
  Source operator()(const JointArrivals& part) const { return source_of(part, grouping, budget); }
  Source operator()(const IndependentArrivals& part) const {
    return superposed(of_class(IidArrivals{part.low}, low_class), of_class(IidArrivals{part.high}, high_class), budget);
  }
  Source operator()(const SessionArrivals& part) const {
    Source all = nothing();
    for (const SessionKind& kind : part.kinds)
      if (kind.starts.max() != 0) all = superposed(all, source_of(kind, grouping[kind.packet_class], budget), budget);
    return all;
  }
  Source operator()(const ClassArrivals& part) const {
    Source all = nothing();
    for (PacketClass i = 0; i < part.classes.size(); ++i) {
      all = superposed(all, std::visit([&](const auto& own) { return of_class(own, i); }, part.classes[i].arrivals),
                       budget);
    }
    return all;
  }

  template <class OneClass>
  [[nodiscard]] Source of_class(const OneClass& part, PacketClass packet_class) const {
    Source source = source_of(part, grouping[packet_class], budget);
    if (weighted != packet_class) return source;
    for (std::vector<Outcome>& outcomes : source)
      for (Outcome& outcome : outcomes) outcome.p *= total_of(outcome.counts);
    return source;
  }

  static Source nothing() { return Source(1, {Outcome{.counts = {}, .next = 0, .p = 1}}); }
};

}  // namespace

Source source_of(const SlottedArrivals& arrivals, const Grouping& grouping, Budget& budget) {
  return visit_among<KnownArrivals>(SourceMaker{grouping, budget}, arrivals);
}

// Independent classes need no joint law of the class's count and the others'.
Source weighted_by_share(const SlottedArrivals& arrivals, PacketClass packet_class, Budget& budget) {
  const bool are_independent =
      std::holds_alternative<ClassArrivals>(arrivals) || std::holds_alternative<IndependentArrivals>(arrivals);
  Grouping grouping(std::max<std::size_t>(2, class_count(arrivals)));
  if (!are_independent) grouping[packet_class] = 1;
  Source source = visit_among<KnownArrivals>(SourceMaker{grouping, budget, packet_class}, arrivals);
  Tally<Outcome> weighted;
  for (std::vector<Outcome>& outcomes : source) {
    for (const Outcome& outcome : outcomes) {
      const int total = total_of(outcome.counts);
      const int own = are_independent ? std::min(total, 1) : outcome.counts[1];
      if (own > 0) weighted.add({{total}, outcome.next, outcome.p * own / total});
    }
    outcomes = weighted.take();
  }
  return source;
}

std::vector<double> first_states(const SlottedArrivals& arrivals, const Source& source, Budget& budget) {
  const auto* sessions = std::get_if<SessionArrivals>(&arrivals);
  if (sessions == nullptr) {
    const auto states = static_cast<double>(source.size());
    budget.expect(states, states * states * states);
    budget.hold(states, 2 * states * states);
    Matrix moves(source.size(), std::vector<double>(source.size()));
    for (std::size_t state = 0; state < source.size(); ++state)
      for (const Outcome& outcome : source[state]) moves[state][outcome.next] += outcome.p;
    if (closed_classes(moves).size() > 1) throw OutOfReach("the arrivals have no single steady state to start in");
    return stationary_vector(moves);
  }
  std::vector<double> all{1};
  for (const SessionKind& kind : sessions->kinds) {
    if (kind.starts.max() == 0) continue;
    const Source own = source_of(kind, 0, budget);
    std::vector<double> first(own.size());
    // If the state without sessions sends nothing, a state includes its slot's new sessions, and those are drawn first.
    if (mean_total(own.front()) > 0)
      first.front() = 1;
    else
      for (const Outcome& outcome : own.front()) first[outcome.next] += outcome.p;
    std::vector<double> both;
    for (const double earlier : all)
      for (const double p : first) both.push_back(earlier * p);
    all = std::move(both);
  }
  return all;
}

void add_outcomes(std::vector<Outcome>& outcomes, const Band& count, int group, int next, double p, Budget& budget) {
  budget.spend(price::tally_entry * static_cast<double>(count.p.size()));
  budget.hold(next, doubles_of_an_outcome * static_cast<double>(count.p.size()));
  if (group == no_group) {
    outcomes.push_back({{}, next, p * count.sum()});
    return;
  }
  for (std::size_t n = count.first; n < count.end(); ++n) {
    if (count[n] == 0) continue;
    outcomes.push_back({{}, next, p * count[n]});
    outcomes.back().counts[group] = static_cast<int>(n);
  }
}

void tidy(Source& source, Budget& budget) {
  double most_dropped = 0;
  Tally<Outcome> distinct;
  for (std::vector<Outcome>& outcomes : source) {
    budget.spend(3 * price::tally_entry * static_cast<double>(outcomes.size()) + static_cast<double>(source.size()));
    for (const Outcome& outcome : outcomes)
      if (outcome.p > least_weight) distinct.add(outcome);
    outcomes = distinct.take();
    most_dropped = std::max(most_dropped, drop_rare(outcomes, source.size(), budget.negligible()));
  }
  budget.record_cut(most_dropped);
}

}  // namespace slotq::analytic::general
