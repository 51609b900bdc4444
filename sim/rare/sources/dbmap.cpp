#include "sim/rare/sources/dbmap.hpp"

#include <cmath>

#include "sim/rare/perron.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

// Of the matrix D(z), the sum of D_k z^k.
Perron perron_at(const DbmapArrivals& part, double z) {
  const std::size_t states = part.stationary.size();
  Matrix sum(states, std::vector<double>(states));
  for (std::size_t packets = 0; packets < part.d.size(); ++packets) {
    const double power = std::pow(z, packets);
    for (std::size_t from = 0; from < states; ++from)
      for (std::size_t to = 0; to < states; ++to)
        if (part.d[packets][from][to] > 0) sum[from][to] += part.d[packets][from][to] * power;
  }
  return perron_of_recurrent(sum, std::vector<double>(states, 1), part.stationary);
}

}  // namespace

double source_growth(const DbmapArrivals& part, double z) { return std::log(perron_at(part, z).root); }

double frozen_growth(const DbmapArrivals& part, double z) {
  double sum = 0;
  for (std::size_t state = 0; state < part.stationary.size(); ++state)
    sum += share_of_mean(part.stationary[state], std::log(part.count(state).pgf(z)));
  return sum;
}

SourceValues source_values(const DbmapArrivals& part, double z) {
  std::vector<double> means;
  for (std::size_t state = 0; state < part.stationary.size(); ++state) means.push_back(part.count(state).mean());
  return {.chain = {logarithms(perron_at(part, z).vector), part.stationary, means}};
}

TiltedDbmap::TiltedDbmap(const DbmapArrivals& part, double z, Moves moves)
    : TiltedChain(part.stationary, 1, z), states_(DbmapLaws(part).states) {
  const std::vector<double> perron =
      moves == Moves::tilted ? perron_at(part, z).vector : std::vector<double>(part.stationary.size(), 1);
  for (std::size_t from = 0; from < states_.size(); ++from) {
    const double factor = part.stationary[from] > 0 ? z : 1;  // a transient state is never visited
    std::vector<double> weights;
    double sum = 0;
    for (const auto& [packets, to] : states_[from].outcomes) {
      weights.push_back(part.d[packets][from][to] * std::pow(factor, packets) * perron[to]);
      sum += weights.back();
    }
    states_[from].choice = Sampler(Distribution(law::Table{normalised(weights)}));
    add_state(perron[from], -std::log(sum));
  }
}

void TiltedDbmap::advance(SourceState& source, Pcg& random) const {
  source.chain_before = source.chain;
  std::size_t& state = source.chain.front().state;
  const DbmapLaws::Outcome& outcome = states_[state].outcomes[states_[state].choice.draw(random)];
  source.packets = outcome.packets;
  state = outcome.next_state;
}

}  // namespace slotq::sim
