#include "sim/rare/sources/markov.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/parts/arrivals/markov.hpp"
#include "sim/rare/perron.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

Perron perron_at(const ModulatedArrivals& part, double z) {
  std::vector<double> factors;
  for (const Distribution& count : part.counts) factors.push_back(count.pgf(z));
  return perron_of_recurrent(part.transitions, factors, part.stationary);
}

}  // namespace

double source_growth(const ModulatedArrivals& part, double z) {
  return static_cast<double>(part.copies) * std::log(perron_at(part, z).root);
}

double frozen_growth(const ModulatedArrivals& part, double z) {
  double sum = 0;
  for (std::size_t state = 0; state < part.stationary.size(); ++state)
    sum += share_of_mean(part.stationary[state], std::log(part.counts[state].pgf(z)));
  return static_cast<double>(part.copies) * sum;
}

SourceValues source_values(const ModulatedArrivals& part, double z) {
  std::vector<double> means;
  for (const Distribution& count : part.counts) means.push_back(count.mean());
  return {.chain = {logarithms(perron_at(part, z).vector), part.stationary, means, static_cast<double>(part.copies)}};
}

TiltedMarkov::SparseDraws::SparseDraws(const Distribution& law)
    : any_(law), positive_(law, true), log_zero_(law.tail(0) < 0.5 ? std::log1p(-law.tail(0)) : std::log(law.pmf(0))) {}

template <class Use>
void TiltedMarkov::SparseDraws::for_each_positive(std::int64_t copies, Pcg& random, const Use& use) const {
  constexpr std::int64_t few_copies = 4;  // a jump takes a logarithm, which costs about as much as this many draws
  if (copies <= few_copies) {
    for (std::int64_t copy = 0; copy < copies; ++copy)
      if (const std::int64_t value = any_.draw(random); value > 0) use(value);
    return;
  }
  if (log_zero_ == 0) return;
  for (auto left = static_cast<double>(copies); left > 0;) {
    left -= 1 + std::floor(std::log(fine_uniform(random)) / log_zero_);
    if (left >= 0) use(positive_.draw(random));
  }
}

std::int64_t TiltedMarkov::SparseDraws::sum(std::int64_t copies, Pcg& random) const {
  if (const auto constant = any_.constant()) return copies * *constant;
  std::int64_t total = 0;
  for_each_positive(copies, random, [&](std::int64_t value) { total += value; });
  return total;
}

TiltedMarkov::TiltedMarkov(const ModulatedArrivals& part, double z, Moves moves)
    : TiltedChain(part.stationary, part.copies, z) {
  const std::vector<double> perron =
      moves == Moves::tilted ? perron_at(part, z).vector : std::vector<double>(part.stationary.size(), 1);
  for (std::size_t state = 0; state < perron.size(); ++state) {
    // A transient state is never visited, and its count may have no tilt.
    const Distribution count = part.stationary[state] > 0 ? part.counts[state] : Distribution::constant(0);
    const TiltedMove move(part.transitions[state], perron);
    states_.push_back({SparseDraws(tilted(count, z)), SparseDraws(law_of_move(move.chances, state))});
    add_state(perron[state], move.log_leave - std::log(count.pgf(z)));
  }
}

void TiltedMarkov::advance(SourceState& source, Pcg& random) const {
  std::swap(source.chain, source.chain_before);
  source.chain.clear();
  source.packets = 0;
  for (const Occupancy& here : source.chain_before) {
    const State& laws = states_[here.state];
    source.packets += laws.count.sum(here.copies, random);
    std::int64_t staying = here.copies;
    laws.move.for_each_positive(here.copies, random, [&](std::int64_t move) {
      --staying;
      add_copies(source.chain, move - 1, 1);
    });
    add_copies(source.chain, here.state, staying);
  }
}

}  // namespace slotq::sim
