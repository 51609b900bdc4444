#include "analytic/general/chain/state_space.hpp"

#include "analytic/chains.hpp"

namespace slotq::analytic::general {

double Weights::sum() const { return Column::Map(values.data(), std::ssize(values)).sum(); }

int StateSpace::phase_of(State state) {
  state.level = 0;
  const auto [phase, is_new] = numbers_.find_or_add(state.key());
  if (is_new) phases_.push_back(state);
  return phase;
}

void StateSpace::reach(int lowest, int highest, int phase) {
  constexpr double doubles_of_a_kind = 32;  // its lists here, its rows and its factor, while they are empty
  const auto states = static_cast<double>(discovered_.size());
  const int last_kind = kind_of(repeating_.last == endless ? std::min(highest, endless) : highest);
  if (last_kind >= kinds()) {
    budget_.hold(std::max<double>(states, last_kind), doubles_of_a_kind * (last_kind + 1 - kinds()));
    kinds_.resize(last_kind + 1);
  }
  for (int kind = kind_of(lowest); kind <= last_kind; ++kind) {
    auto& [phases, positions, entrances] = kinds_[kind];
    if (phase >= std::ssize(positions)) {
      budget_.hold(states, static_cast<double>(phase + 1 - std::ssize(positions)) / 2);
      positions.resize(phase + 1, -1);
    }
    if (positions[phase] >= 0) continue;
    positions[phase] = static_cast<int>(phases.size());
    phases.push_back(phase);
    discovered_.emplace_back(kind, positions[phase]);
  }
}

void StateSpace::arrange(int kind, const std::vector<int>& order, int entrances) {
  Kind& arranged = kinds_[kind];
  const std::vector<int> before = arranged.phases;
  for (std::size_t position = 0; position < order.size(); ++position) {
    arranged.phases[position] = before[order[position]];
    arranged.positions[arranged.phases[position]] = static_cast<int>(position);
  }
  arranged.entrances = entrances;
  offsets_.push_back(offsets_.back() + order.size());
  entrance_offsets_.push_back(entrance_offsets_.back() + entrances);
}

State StateSpace::state(int level, int position) const {
  State state = phases_[at(level).phases[position]];
  state.level = level;
  return state;
}

void StateSpace::extend(Weights& weights, int level) const {
  const int levels = std::min(level, top()) + 1;
  if (levels <= weights.levels) return;
  const std::size_t states = offset(levels);
  if (static_cast<double>(states) > largest_array) throw TooLarge(static_cast<double>(states), HUGE_VAL);
  weights.levels = levels;
  weights.values.resize(states);
}

void StateSpace::for_each(const Weights& weights, const Emit& visit) const {
  constexpr double price_of_a_visit = 40;
  for (int level = 0; level < weights.levels; ++level) {
    budget_.spend(price_of_a_visit * size(level));
    const double* own = weights.values.data() + offset(level);
    for (int position = 0; position < size(level); ++position)
      if (own[position] > 0) visit(state(level, position), own[position]);
  }
}

Weights StateSpace::among(Weights weights, const std::function<bool(const State&)>& passes) const {
  for (int level = 0; level < weights.levels; ++level) {
    throw_if_stopped();
    for (int position = 0; position < size(level); ++position)
      if (!passes(state(level, position))) weights.values[offset(level) + position] = 0;
  }
  return weights;
}

}  // namespace slotq::analytic::general
