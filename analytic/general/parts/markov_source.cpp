// Markov-modulated arrivals, whose state is the number of copies in each state, and the D-BMAP.
#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/numbering.hpp"
#include "analytic/general/parts/population.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {

namespace {

// The logarithm of the multinomial probability of these copies in the steady state.
double log_chance_of(const Population& copies, const std::vector<double>& stationary) {
  double log_chance = boost::math::lgamma(members_of(copies) + 1.0);
  for (const auto& [state, count] : copies)
    log_chance += count * std::log(stationary[state]) - boost::math::lgamma(count + 1.0);
  return log_chance;
}

// Each state gets its share of the copies, rounded down, and the likeliest state gets the rest.
Population likely_population(const ModulatedArrivals& arrivals) {
  const std::vector<double>& stationary = arrivals.stationary;
  Population copies;
  for (const Branch& state : branches_of(stationary))
    if (const auto count = static_cast<int>(state.p * static_cast<double>(arrivals.copies)); count > 0)
      copies[state.to] = count;
  const int rest = static_cast<int>(arrivals.copies) - members_of(copies);
  if (rest > 0)
    copies[static_cast<int>(std::max_element(stationary.begin(), stationary.end()) - stationary.begin())] += rest;
  return copies;
}

}  // namespace

// With many copies, states such as all of them being on are extremely rare. So a transition that occurs in a negligible
// share of the slots is replaced by staying in the same state, unless it leads from a rare state back to likelier ones.
Source source_of(const ModulatedArrivals& arrivals, int group, Budget& budget) {
  constexpr double rare_moves = 1000;  // about so many lie just below the threshold, and their sum is to be negligible
  const double least = arrivals.copies == 1 ? 0 : budget.negligible() / rare_moves;
  constexpr double sure_width = 10;  // in standard deviations: so many counts of the copies in a state are never rare
  for (const double share : arrivals.stationary)
    budget.expect_blocks_of(sure_width *
                            std::sqrt(static_cast<double>(arrivals.copies) * share * std::max(0.0, 1 - share)));
  std::deque<Sums> counts;
  for (const Distribution& law : arrivals.counts) counts.emplace_back(law, budget);
  const auto branches = [&](int state) { return branches_of(arrivals.transitions[state]); };

  Numbering<Population> states;
  states(likely_population(arrivals));
  Source source;
  for (int state = 0; state < states.size(); ++state) {
    const double log_chance = log_chance_of(states[state], arrivals.stationary);
    std::map<int, double> moves;
    for (const auto& [next, p] : moved(states[state], branches, budget)) {
      const double share = std::exp(log_chance) * p;
      const bool is_rare = p < least || (share < least && log_chance_of(next, arrivals.stationary) < log_chance);
      if (is_rare) budget.record_cut(share);
      moves[is_rare ? state : states(next)] += p;
    }
    budget.expect_blocks_of(states.size());
    Band packets{0, {1}};
    for (const auto& [own, copies] : states[state]) packets = sum_of(packets, counts[own].of(copies), budget);
    std::vector<Outcome>& outcomes = source.emplace_back();
    for (const auto& [next, p] : moves) add_outcomes(outcomes, packets, group, next, p, budget);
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
