#include "analytic/general/chain/chain.hpp"

#include <algorithm>
#include <numeric>

#include "analytic/general/chain/elimination.hpp"
#include "analytic/general/chain/forecast.hpp"
#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

// In overload the weights grow from level to level. They are scaled back when they pass this, far below overflow.
constexpr double largest_weight = 1e100;

// Orders the states that are not entrances, so that each comes after those that it leads to within the level, as far as
// cycles allow. This is the finishing order of a depth-first search. In this order, Gaussian elimination causes fill-in
// only along those cycles.
std::vector<int> inner_states_in_order(const StateSpace& space, const Transitions& transitions, int level,
                                       std::vector<bool> seen) {
  std::vector<int> order;
  std::vector<std::pair<int, std::size_t>> path;  // states, each with its next move
  const auto enter = [&](int state) {
    if (!seen[state]) path.emplace_back(state, 0);
    seen[state] = true;
  };
  for (int root = 0; root < space.size(level); ++root) {
    enter(root);
    while (!path.empty()) {
      const auto [state, next] = path.back();
      const std::vector<Move>& moves = transitions.rows(level)[state].moves;
      if (next == moves.size() || moves[next].jump > 0) {
        order.push_back(state);
        path.pop_back();
        continue;
      }
      ++path.back().second;
      if (moves[next].jump == 0) enter(space.position(level, moves[next].phase));
    }
  }
  return order;
}

// For each kind of level and each of its states, whether a move from a higher level leads there.
std::vector<std::vector<bool>> find_entrances(const StateSpace& space, const Transitions& transitions) {
  std::vector<std::vector<bool>> entrances;
  for (int kind = 0; kind < space.kinds(); ++kind) entrances.emplace_back(space.size(space.lowest_of(kind)));
  for (int kind = 0; kind < space.kinds(); ++kind) {
    throw_if_stopped();
    for (const Successors& row : transitions.rows(space.lowest_of(kind))) {
      for (const Move& move : row.moves) {
        if (move.jump >= 0) break;
        const int last = space.kind_of(space.highest_of(kind) + move.jump);
        for (int to = space.kind_of(space.lowest_of(kind) + move.jump); to <= last; ++to)
          entrances[to][space.position(space.lowest_of(to), move.phase)] = true;
      }
    }
  }
  return entrances;
}

}  // namespace

Chain::Chain(RepeatingLevels repeating, Budget& budget) : budget_(budget), space_(repeating, budget) {}
Chain::~Chain() = default;

int Chain::add_start(const State& state) {
  starts_.push_back(space_.phase_of(state));
  space_.reach(state.level, state.level, starts_.back());
  return starts_.back();
}

Transitions Chain::add_inlet(const Chain& from, const Step& step, Transitions::Levels levels) {
  return {from.space_, space_, step, levels, budget_};
}

void Chain::explore(const Step& step) {
  transitions_.emplace(space_, space_, step, Transitions::Levels::shift, budget_);
  arrange();
  elimination_ = std::make_unique<const Elimination>(space_, *transitions_, budget_);
}

void Chain::arrange() {
  const std::vector<std::vector<bool>> entrances = find_entrances(space_, *transitions_);
  for (int kind = 0; kind < space_.kinds(); ++kind) {
    throw_if_stopped();
    const int level = space_.lowest_of(kind);
    std::vector<int> order = inner_states_in_order(space_, *transitions_, level, entrances[kind]);
    const auto inner = static_cast<int>(order.size());
    for (int state = 0; state < space_.size(level); ++state)
      if (entrances[kind][state]) order.push_back(state);
    space_.arrange(kind, order, space_.size(level) - inner);
    transitions_->arrange(kind, order);
  }
}

// Propagates the weights of the levels from `highest` down to `lowest` + 1 with the matrices G, until they reach
// `lowest` or below. Returns the weight that enters each entrance from above on the way, for the levels from
// lowest_below(lowest) on.
std::vector<double> Chain::pass_down(const Weights& weights, int highest, int lowest) const {
  const std::size_t base = space_.entrance_offset(elimination_->lowest_below(lowest));
  std::vector<double> entering(space_.entrance_offset(highest + 1) - base);
  for (int level = highest; level > lowest; --level) {
    const Mat& descent = elimination_->factor(level).descent();
    const int inner = space_.size(level) - space_.entrances(level);
    const double* own = weights.values.data() + space_.offset(level);
    const double* entered = entering.data() + (space_.entrance_offset(level) - base);
    auto below = Column::Map(entering.data() + (space_.entrance_offset(elimination_->lowest_below(level)) - base),
                             descent.rows());
    for (int state = 0; state < descent.cols(); ++state)
      if (const double weight = state < inner ? own[state] : own[state] + entered[state - inner]; weight > least_weight)
        below += weight * descent.col(state);
    budget_.spend(price::small_block +
                  static_cast<double>(descent.cols()) *
                      (2 * price::sparse_term + price::vector_term * static_cast<double>(descent.rows())));
  }
  return entering;
}

// Ramaswami's recursion, with blocks that may depend on the level. The visits to a level come from the start and from
// the jumps out of lower levels, each followed until it comes down to that level.
Weights Chain::visits_until_trapped(const Weights& start, Scale scale) const {
  if (start.levels == 0) return {};
  const std::vector<double> entering_from_start = pass_down(start, start.levels - 1, 0);
  // A bounded chain is followed to its top, as the loss rests on it.
  const double floor = space_.top() == endless ? budget_.negligible() : lowest_floor;
  Weights visits;
  Weights jumped;
  std::vector<double> leaving;
  double total = 0;
  double start_scale = 1;
  std::size_t first_nonzero = 0;
  Forecast forecast(budget_);
  for (int level = 0; level <= space_.top(); ++level) {
    space_.extend(visits, level);
    space_.extend(jumped, level);
    const std::size_t offset = space_.offset(level);
    const double pending =
        std::accumulate(jumped.values.begin() + static_cast<std::ptrdiff_t>(offset), jumped.values.end(), 0.0);
    if (level >= start.levels && pending <= floor * total) {
      visits.levels = level;
      visits.values.resize(offset);
      break;
    }
    if (level >= start.levels)
      forecast.project(level, pending / (floor * total), space_.top() - level, static_cast<double>(offset));
    const int size = space_.size(level);
    const int entrances = space_.entrances(level);
    const std::vector<double> entering = pass_down(jumped, jumped.levels - 1, level);
    const std::size_t first_entrance = space_.entrance_offset(level);
    auto own = Column::Map(visits.values.data() + offset, size);
    own = Column::Map(jumped.values.data() + offset, size);
    own.tail(entrances) += Column::Map(
        entering.data() + (first_entrance - space_.entrance_offset(elimination_->lowest_below(level))), entrances);
    if (level < start.levels) {
      own += start_scale * Column::Map(start.values.data() + offset, size);
      own.tail(entrances) += start_scale * Column::Map(entering_from_start.data() + first_entrance, entrances);
    }
    const LevelFactor& factor = elimination_->factor(level);
    budget_.spend(4 * price::small_block + price::sparse_term * (factor.terms() + 4 * size));
    factor.count_visits(own.data());
    total += own.sum();

    if (transitions_->rise(level) > 0) {
      leaving.assign(own.begin(), own.end());
      for (const int trap : factor.traps()) leaving[trap] = 0;
      transitions_->send(level, leaving.data(), jumped);
    }
    if (scale == Scale::absolute || total < largest_weight) continue;
    for (std::size_t i = first_nonzero; i < visits.values.size(); ++i) visits.values[i] /= total;
    for (std::size_t i = offset; i < jumped.values.size(); ++i) jumped.values[i] /= total;
    while (visits.values[first_nonzero] == 0 && first_nonzero < offset) ++first_nonzero;
    start_scale /= total;
    total = 1;
  }
  return visits;
}

std::vector<Chain::Location> Chain::traps_reached(const Weights& visits) const {
  std::vector<Location> reached;
  for (int level = 0; level < visits.levels; ++level)
    for (const int trap : elimination_->factor(level).traps())
      if (visits.values[space_.offset(level) + trap] > 0) reached.push_back({level, trap});
  return reached;
}

Weights Chain::visits(const Weights& start) const {
  Weights found = visits_until_trapped(start, Scale::absolute);
  if (!traps_reached(found).empty() || !(found.sum() < largest_weight * start.sum() || start.sum() == 0))
    throw OutOfReach("the time may be endless, or too long for double precision");
  return found;
}

// Each closed class has one trap. The repeating levels may list states that cannot be reached, so if there are several
// traps the chain is followed from its starts.
Chain::Location Chain::recurrent_state() const {
  std::vector<Location> traps;
  for (const auto& [level, factor] : elimination_->factors())
    for (const int trap : factor.traps()) traps.push_back({level, trap});
  if (traps.size() == 1 && traps.front().level < space_.repeating().first) return traps.front();
  Weights start;
  space_.extend(start, 0);
  for (const int phase : starts_) start.values[space_.position(0, phase)] = 1;
  traps = traps_reached(visits_until_trapped(start, Scale::free));
  if (traps.size() != 1) throw OutOfReach("the long-run behaviour of this model depends on how it starts");
  return traps.front();
}

// The stationary distribution is proportional to the expected visits between two returns to a recurrent state.
Weights Chain::stationary() const {
  const auto [level, position] = recurrent_state();
  std::vector<double> only_there(space_.size(level));
  only_there[position] = 1;
  Weights next;
  transitions_->send(level, only_there.data(), next);
  Weights law = visits_until_trapped(next, Scale::free);
  const double total = law.sum();
  for (double& value : law.values) value /= total;
  return law;
}

}  // namespace slotq::analytic::general
