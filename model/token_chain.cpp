#include "model/token_chain.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include "model/stop.hpp"

namespace slotq {
namespace {

// A generator with no transition between states that are more than `reach` apart.
class BandedGenerator {
 public:
  BandedGenerator(std::size_t size, std::size_t reach) : size_(size), reach_(reach), rates_(size * (2 * reach + 1)) {}

  double& rate(std::size_t from, std::size_t to) { return rates_[from * 2 * reach_ + reach_ + to]; }

  // A multiple of the stationary vector, by Grassmann, Taksar and Heyman's elimination, which stays inside the band.
  // Every state must lead to state 0.
  std::vector<double> weights() && {
    constexpr double large_weight = 1e100;  // above it, all weights are scaled down so that none overflows
    for (std::size_t last = size_ - 1; last > 0; --last) {
      throw_if_stopped();
      double outflow = 0;
      for (std::size_t j = first_in_band(last); j < last; ++j) outflow += rate(last, j);
      for (std::size_t i = first_in_band(last); i < last; ++i) {
        const double visits = rate(i, last) /= outflow;
        if (visits == 0) continue;
        for (std::size_t j = first_in_band(last); j < last; ++j) rate(i, j) += visits * rate(last, j);
      }
    }
    std::vector<double> weight(size_);
    weight[0] = 1;
    for (std::size_t j = 1; j < size_; ++j) {
      for (std::size_t i = first_in_band(j); i < j; ++i) weight[j] += weight[i] * rate(i, j);
      if (const double large = weight[j]; large > large_weight)
        for (std::size_t i = 0; i <= j; ++i) weight[i] /= large;
    }
    return weight;
  }

 private:
  [[nodiscard]] std::size_t first_in_band(std::size_t state) const { return state - std::min(state, reach_); }

  std::size_t size_;
  std::size_t reach_;
  std::vector<double> rates_;
};

// The chain is solved while the model is read, so it may take about a second at most.
bool is_solvable_at_once(std::size_t session_phases, std::int64_t tokens, std::size_t map_phases) {
  constexpr double most_operations = 4e9;
  constexpr double most_entries = 2e7;
  const double states = token_states(session_phases, tokens) * static_cast<double>(map_phases);
  const double reach = token_states(session_phases - 1, tokens) * static_cast<double>(map_phases);
  return session_phases == 1 || (states * reach * reach <= most_operations && states * reach <= most_entries);
}

// The generator is B of Dudin and Lee's (4), on the phases that the MAP keeps visiting.
BandedGenerator gate_generator(const TokenChain& chain, const MarkovArrivals& starts,
                               const std::vector<std::size_t>& kept) {
  const std::size_t width = kept.size();
  std::size_t longest_move = 0;
  for (const auto* moves : {&chain.admissions, &chain.requests, &chain.returns})
    for (const TokenChain::Move& move : *moves)
      longest_move = std::max(longest_move, std::max(move.from, move.to) - std::min(move.from, move.to));
  BandedGenerator generator(chain.in_use.size() * width, (longest_move + 1) * width);
  const auto add_map_moves = [&](std::size_t from, std::size_t to, const Matrix& rates, double share) {
    for (std::size_t i = 0; i < width; ++i)
      for (std::size_t j = 0; j < width; ++j)
        generator.rate(from * width + i, to * width + j) += share * rates[kept[i]][kept[j]];
  };
  for (std::size_t state = 0; state < chain.in_use.size(); ++state) {
    add_map_moves(state, state, starts.d0, 1);
    if (chain.in_use[state] == chain.in_use.back()) add_map_moves(state, state, starts.d1, 1);
  }
  for (const TokenChain::Move& move : chain.admissions) add_map_moves(move.from, move.to, starts.d1, move.weight);
  for (const auto* moves : {&chain.requests, &chain.returns})
    for (const TokenChain::Move& move : *moves)
      for (std::size_t i = 0; i < width; ++i) generator.rate(move.from * width + i, move.to * width + i) += move.weight;
  return generator;
}

}  // namespace

TokenChain::TokenChain(const SessionPhases& phases, std::int64_t tokens, double gamma) : in_use{0} {
  std::vector<std::vector<std::int64_t>> sessions{std::vector<std::int64_t>(phases.size())};  // by state and phase
  // A breadth-first search from the empty state finds the states in the order of their tokens in use.
  std::map<std::vector<std::int64_t>, std::size_t> positions{{sessions[0], 0}};
  std::vector<std::size_t> joined;  // by phase: the state that results when a session in that phase joins
  for (std::size_t state = 0; state < sessions.size() && in_use[state] < tokens; ++state) {
    throw_if_stopped();
    joined.clear();
    for (std::size_t phase = 0; phase < phases.size(); ++phase) {
      std::vector<std::int64_t> more = sessions[state];
      ++more[phase];
      joined.push_back(positions.try_emplace(more, sessions.size()).first->second);
      if (joined.back() < sessions.size()) continue;
      sessions.push_back(more);
      in_use.push_back(in_use[state] + 1);
    }
    // These are all the moves of one session while the others are in this state.
    for (std::size_t phase = 0; phase < phases.size(); ++phase) {
      const auto alike = static_cast<double>(sessions[state][phase] + 1);
      if (phases.beta[phase] > 0) admissions.push_back({state, joined[phase], state, phase, phases.beta[phase]});
      if (phases.exit[phase] > 0)
        returns.push_back({joined[phase], state, state, phase, alike * (gamma * phases.exit[phase])});
      for (std::size_t next = 0; next < phases.size(); ++next)
        if (phases.s[phase][next] > 0)
          requests.push_back({joined[phase], joined[next], state, next, alike * (gamma * phases.s[phase][next])});
    }
  }
}

// The binomial coefficient of tokens + phases over phases.
double token_states(std::size_t phases, std::int64_t tokens) {
  double states = 1;
  for (std::size_t i = 1; i <= phases; ++i)
    states = states * (static_cast<double>(tokens) + static_cast<double>(i)) / static_cast<double>(i);
  return states;
}

std::optional<TokenOccupancy> token_occupancy(const MarkovArrivals& starts, const TokenGate& gate) {
  const std::vector<std::size_t> kept = closed_classes(starts.generator()).front();
  const std::size_t width = kept.size();
  // With Poisson starts, Erlang's loss system depends on the holding time only through its mean (Sevastyanov).
  const std::optional<SessionPhases> phases =
      width == 1 ? SessionPhases{.beta = {1}, .s = {{1 - gate.last_share()}}, .exit = {gate.last_share()}}
                 : session_phases(gate);
  if (!phases || !is_solvable_at_once(phases->size(), gate.tokens, width)) return std::nullopt;
  const TokenChain chain(*phases, gate.tokens, gate.gamma);
  const std::vector<double> weight = gate_generator(chain, starts, kept).weights();
  const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
  TokenOccupancy occupancy{.in_use = std::vector<double>(gate.tokens + 1)};
  for (std::size_t state = 0; state < chain.in_use.size(); ++state) {
    for (std::size_t i = 0; i < width; ++i) {
      const double share = weight[state * width + i] / total;
      const std::vector<double>& rates = starts.d1[kept[i]];
      occupancy.in_use[chain.in_use[state]] += share;
      (chain.in_use[state] < gate.tokens ? occupancy.admitted_rate : occupancy.rejected_rate) +=
          share * std::accumulate(rates.begin(), rates.end(), 0.0);
    }
  }
  return occupancy;
}

}  // namespace slotq
