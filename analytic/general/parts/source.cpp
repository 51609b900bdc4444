#include "analytic/general/parts/source.hpp"

#include <algorithm>

#include "analytic/general/join.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

double outcomes_in(const Source& source) {
  double count = 0;
  for (const std::vector<Outcome>& outcomes : source) count += static_cast<double>(outcomes.size());
  return count;
}

// The superposition of two independent sources, whose matrices are Kronecker products.
Source superposed(const Source& a, const Source& b, Budget& budget) {
  const auto states = static_cast<double>(a.size() * b.size());
  expect_source_states(states, budget);
  budget.expect(states, price::transition * outcomes_in(a) * outcomes_in(b));
  Source both;
  for (const std::vector<Outcome>& of_a : a) {
    for (const std::vector<Outcome>& of_b : b) {
      budget.spend(price::transition * static_cast<double>(of_a.size() * of_b.size()));
      std::vector<Outcome>& outcomes = both.emplace_back();
      for (const Outcome& x : of_a)
        for (const Outcome& y : of_b)
          outcomes.push_back({{x.counts[0] + y.counts[0], x.counts[1] + y.counts[1], x.counts[2] + y.counts[2]},
                              x.next * static_cast<int>(b.size()) + y.next,
                              x.p * y.p});
    }
  }
  tidy(both, budget);
  return both;
}

// Small batches stay whatever their chance, as a queue in overload has no other way down. An outcome also stays unless
// it is rare among the ways to its next state, so that a source keeps all its states.
double drop_rare(std::vector<Outcome>& outcomes, std::size_t states, double negligible) {
  double mean = 0;
  std::vector<double> to_state(states);
  for (const Outcome& outcome : outcomes) {
    mean += outcome.p * total_of(outcome.counts);
    to_state[outcome.next] += outcome.p;
  }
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

  template <class OneClass>
  Source operator()(const OneClass& part) const {
    return source_of(part, grouping.front(), budget);
  }
  Source operator()(const MarkedArrivals& part) const { return source_of(part, grouping, budget); }
  Source operator()(const JointArrivals& part) const { return source_of(part, grouping, budget); }
  Source operator()(const IndependentArrivals& part) const {
    return superposed(source_of(IidArrivals{part.low}, grouping[low_class], budget),
                      source_of(IidArrivals{part.high}, grouping[high_class], budget), budget);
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
      const auto of_class = [&](const auto& own) { return source_of(own, grouping[i], budget); };
      all = superposed(all, std::visit(of_class, part.classes[i].arrivals), budget);
    }
    return all;
  }

  static Source nothing() { return Source(1, {Outcome{.counts = {}, .next = 0, .p = 1}}); }
};

}  // namespace

Source source_of(const SlottedArrivals& arrivals, const Grouping& grouping, Budget& budget) {
  return visit_among<KnownArrivals>(SourceMaker{grouping, budget}, arrivals);
}

void add_outcomes(std::vector<Outcome>& outcomes, const Band& count, int group, int next, double p, Budget& budget) {
  budget.spend(price::transition * static_cast<double>(count.p.size()));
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
  for (std::vector<Outcome>& outcomes : source) {
    throw_if_stopped();
    std::erase_if(outcomes, [](const Outcome& outcome) { return outcome.p < least_weight; });
    join_equal(outcomes, what_happens);
    most_dropped = std::max(most_dropped, drop_rare(outcomes, source.size(), budget.negligible()));
  }
  budget.record_cut(most_dropped);
}

void expect_source_states(double states, const Budget& budget) {
  constexpr double least_products = 40;  // of such blocks, in any solution
  budget.expect(states, least_products * states * states * states);
}

}  // namespace slotq::analytic::general
