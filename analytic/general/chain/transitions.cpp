#include "analytic/general/chain/transitions.hpp"

#include <algorithm>
#include <tuple>

#include "analytic/general/join.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

// The first rows may be far from typical, so the cost of the rest is projected only after this many.
constexpr std::size_t rows_before_projecting = 32;

}  // namespace

Transitions::Transitions(const StateSpace& from, StateSpace& to, const Step& step, Levels levels, Budget& budget)
    : from_(from), to_(to), levels_(levels), budget_(budget) {
  std::vector<Move> moves;
  double emitted = 0;
  // A kind's states are discovered in the order of their positions, so its rows come in that order too.
  for (std::size_t done = 0; done < from.discovered().size(); ++done) {
    const auto [kind, position] = from.discovered()[done];
    const State state = from.state(from.lowest_of(kind), position);
    double exit = 0;
    moves.clear();
    step(state, [&](const State& next, double p) {
      if (next.level == outside.level) {
        exit += p;
      } else if (p > least_weight) {
        budget.spend(price::transition);
        moves.push_back({next.level - state.level, to.phase_of(next), p});
      }
    });
    budget.spend(price::transition);
    emitted += static_cast<double>(moves.size() + 1);
    join_equal(moves, [](const Move& move) { return std::tie(move.jump, move.phase); });
    file(kind, {moves, exit}, to);
    const auto known = static_cast<double>(from.discovered().size());
    const auto rows = static_cast<double>(done + 1);
    if (done >= rows_before_projecting) budget.expect(known, price::transition * emitted / rows * (known - rows));
  }
  kinds_.resize(from.kinds());
}

void Transitions::file(int kind, Successors row, StateSpace& to) {
  constexpr double doubles_of_a_move = 2;
  constexpr double doubles_of_a_state = 16;  // its row and its entries in the space
  const auto count = static_cast<double>(row.moves.size());
  budget_.hold(static_cast<double>(from_.discovered().size()), doubles_of_a_state + doubles_of_a_move * count);
  const int lowest = from_.lowest_of(kind);
  const int highest = levels_ == Levels::shift ? from_.highest_of(kind) : lowest;
  for (const Move& move : row.moves) to.reach(lowest + move.jump, highest + move.jump, move.phase);
  if (kind >= std::ssize(kinds_)) kinds_.resize(kind + 1);
  Kind& own = kinds_[kind];
  if (!row.moves.empty()) {
    own.rise = std::max(own.rise, row.moves.back().jump);
    deepest_fall_ = std::max(deepest_fall_, -row.moves.front().jump);
    highest_rise_ = std::max(highest_rise_, own.rise);
  }
  own.moves += count;
  own.rows.push_back(std::move(row));
}

void Transitions::arrange(int kind, const std::vector<int>& order) {
  std::vector<Successors> rows;
  for (const int position : order) rows.push_back(std::move(kinds_[kind].rows[position]));
  kinds_[kind].rows = std::move(rows);
}

void Transitions::send(const Weights& weights, Weights& sum) const {
  for (int level = 0; level < weights.levels; ++level) send(level, weights.values.data() + from_.offset(level), sum);
}

void Transitions::send(int level, const double* weights, Weights& sum) const {
  constexpr double price_of_a_move = 3 * price::sparse_term;  // its target has to be looked up
  const int base = levels_ == Levels::shift ? level : from_.lowest_of(from_.kind_of(level));
  to_.extend(sum, base + rise(level));
  double work = price::small_block;
  for (const Successors& row : rows(level)) {
    const double weight = *weights;
    ++weights;
    if (weight < least_weight) continue;
    work += price_of_a_move * static_cast<double>(row.moves.size());
    for (const Move& move : row.moves)
      sum.values[to_.offset(base + move.jump) + to_.position(base + move.jump, move.phase)] += weight * move.p;
  }
  budget_.spend(work);
}

}  // namespace slotq::analytic::general
