// Markov-modulated arrivals, whose state is the number of copies in each state, and the D-BMAP.
#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/numbering.hpp"
#include "analytic/general/parts/population.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {

Source source_of(const ModulatedArrivals& arrivals, int group, Budget& budget) {
  const double count = populations(static_cast<double>(arrivals.copies), static_cast<double>(arrivals.counts.size()));
  constexpr double least_products = 100;  // of dense blocks of that order, in any solution
  budget.expect(count, least_products * count * count * count);
  std::deque<Sums> counts;
  for (const Distribution& law : arrivals.counts) counts.emplace_back(law, budget);
  const auto branches = [&](int state) { return branches_of(arrivals.transitions[state]); };

  Numbering<Population> states;
  states({{branches_of(arrivals.stationary).front().to, static_cast<int>(arrivals.copies)}});
  Source source;
  for (int state = 0; state < states.size(); ++state) {
    Band packets{0, {1}};
    for (const auto& [own, copies] : states[state]) packets = sum_of(packets, counts[own].of(copies), budget);
    std::vector<Outcome>& outcomes = source.emplace_back();
    for (const auto& [next, p] : moved(states[state], branches, budget))
      add_outcomes(outcomes, packets, group, states(next), p, budget);
  }
  return source;
}

Source source_of(const DbmapArrivals& arrivals, int group, Budget& budget) {
  Source source(arrivals.stationary.size());
  for (std::size_t count = 0; count < arrivals.d.size(); ++count)
    for (std::size_t state = 0; state < source.size(); ++state)
      for (const Branch& branch : branches_of(arrivals.d[count][state]))
        add_outcomes(source[state], {count, {1}}, group, branch.to, branch.p, budget);
  return source;
}

}  // namespace slotq::analytic::general
