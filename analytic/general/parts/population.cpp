#include "analytic/general/parts/population.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/general/parts/counts.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

// Spreads members over the branches by a multinomial law, one binomial split after another.
std::map<Population, double> spread(const std::map<Population, double>& before, int members,
                                    const std::vector<Branch>& branches, Budget& budget) {
  constexpr double price_of_a_population = 3 * price::transition;  // it is copied and looked up
  const double outcomes = populations(members, static_cast<double>(branches.size()));
  budget.expect(outcomes, price_of_a_population * outcomes);
  std::map<Population, double> ways;
  const std::function<void(Population, std::size_t, int, double)> split = [&](Population way, std::size_t branch,
                                                                              int left, double p) {
    if (left == 0 || branch + 1 == branches.size()) {
      if (left > 0) way[branches[branch].to] += left;
      ways[way] += p;
      return;
    }
    budget.spend(price::transition * left);
    double later = 0;
    for (std::size_t other = branch + 1; other < branches.size(); ++other) later += branches[other].p;
    const std::vector<double> chances = binomial_chances(left, branches[branch].p, later);
    for (int taking = 0; taking <= left; ++taking) {
      if (p * chances[taking] > least_weight) split(way, branch + 1, left - taking, p * chances[taking]);
      ++way[branches[branch].to];
    }
  };
  split({}, 0, members, 1);

  const double pairs = static_cast<double>(before.size()) * static_cast<double>(ways.size());
  budget.expect(pairs, price_of_a_population * pairs);
  std::map<Population, double> after;
  for (const auto& [way, chance] : ways) {
    budget.spend(price_of_a_population * static_cast<double>(before.size()));
    for (const auto& [others, p] : before) {
      Population joined = others;
      for (const auto& [state, count] : way) joined[state] += count;
      after[joined] += p * chance;
    }
  }
  return after;
}

}  // namespace

int members_of(const Population& population) {
  int members = 0;
  for (const auto& [state, count] : population) members += count;
  return members;
}

std::map<Population, double> moved(const Population& population,
                                   const std::function<std::vector<Branch>(int)>& branches, Budget& budget) {
  std::map<Population, double> law{{{}, 1}};
  for (const auto& [state, count] : population) law = spread(law, count, branches(state), budget);
  return law;
}

double populations(double members, double states) {
  double count = 1;
  for (double i = 1; i <= std::min(members, states - 1) && std::isfinite(count); ++i)
    count *= (std::max(members, states - 1) + i) / i;
  return count;
}

}  // namespace slotq::analytic::general
