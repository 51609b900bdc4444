#include "analytic/general/chain/transitions.hpp"

#include <algorithm>

#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

double doubles_of(const Successors& row) {
  constexpr double doubles_of_a_move = 2;
  constexpr double doubles_of_a_state = 24;  // its row, its key and its entries in the space
  return doubles_of_a_state + doubles_of_a_move * static_cast<double>(row.moves.size());
}

// Works out the rows of a step. Until a row is finished, its jumps are counted from level 0.
class RowMaker {
 public:
  RowMaker(const Step& step, StateSpace& to, Budget& budget) : step_(step), to_(to), budget_(budget) {}

  Successors row_of(const State& state) {
    served_.clear();
    double exit = 0;
    step_.service(state, [&](const State& served, double p) {
      if (served.level == outside.level)
        exit += p;
      else
        served_.emplace_back(served, p);
    });
    budget_.spend(price::transition + price::small_block * static_cast<double>(served_.size()));
    // If the service stage is deterministic, hardly any other state leads to the same one, so the second stage is not
    // cached.
    Successors row =
        served_.size() == 1 && served_.front().second == 1 ? rest_after(served_.front().first) : mixed_rests();
    row.exit += exit;
    for (Move& move : row.moves) move.jump -= state.level;
    std::sort(row.moves.begin(), row.moves.end(), [](const Move& a, const Move& b) { return a.jump < b.jump; });
    return row;
  }

 private:
  Successors rest_after(const State& served) {
    double exit = 0;
    step_.rest(served, [&](const State& next, double p) {
      if (next.level == outside.level) {
        exit += p;
      } else if (p > least_weight) {
        budget_.spend(price::transition);
        moves_.add({next.level, to_.phase_of(next), p});
      }
    });
    return {moves_.take(), exit};
  }

  Successors mixed_rests() {
    double exit = 0;
    for (const auto& [served, p] : served_) {
      const auto [number, is_new] = known_.find_or_add(served.key());
      if (is_new) {
        rests_.push_back(rest_after(served));
        budget_.hold(static_cast<double>(rests_.size()), doubles_of(rests_.back()));
      }
      const Successors& rest = rests_[number];
      budget_.spend(price::tally_entry * static_cast<double>(rest.moves.size()));
      exit += p * rest.exit;
      for (const Move& move : rest.moves)
        if (p * move.p > least_weight) mixed_.add({move.jump, move.phase, p * move.p});
    }
    return {mixed_.take(), exit};
  }

  const Step& step_;
  StateSpace& to_;
  Budget& budget_;
  std::vector<std::pair<State, double>> served_;
  KeyNumbers<decltype(State().key())> known_;
  std::vector<Successors> rests_;
  Tally<Move> moves_;
  Tally<Move> mixed_;
};

}  // namespace

Transitions::Transitions(const StateSpace& from, StateSpace& to, const Step& step, Levels levels, Budget& budget)
    : from_(from), to_(to), levels_(levels), budget_(budget) {
  // For the forecast of the cost: while a chain is explored, each state without a row is expected to lead to this many
  // undiscovered ones.
  constexpr double states_for_each_open = 4;
  const double growth = &from == &to ? states_for_each_open : 1;
  const double spent_before = budget.meter().spent();
  const double held_before = budget.held();
  RowMaker maker(step, to, budget);
  // A kind's states are discovered in the order of their positions, so its rows come in that order too.
  for (std::size_t done = 0; done < from.discovered().size(); ++done) {
    const auto [kind, position] = from.discovered()[done];
    file(kind, maker.row_of(from.state(from.lowest_of(kind), position)), to);
    const auto known = static_cast<double>(from.discovered().size());
    const auto rows = static_cast<double>(done + 1);
    const double spent = budget.meter().spent() - spent_before;
    if (!budget.is_noticeable(spent)) continue;
    budget.expect(known, spent / rows * growth * (known - rows));
    budget.expect_to_hold(known, (budget.held() - held_before) / rows * (known - rows));
  }
  kinds_.resize(from.kinds());
}

void Transitions::file(int kind, Successors row, StateSpace& to) {
  const auto count = static_cast<double>(row.moves.size());
  budget_.spend(3 * price::tally_entry * count);  // for sorting, filing and arranging it
  budget_.hold(static_cast<double>(from_.discovered().size()), doubles_of(row));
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
  const int base = levels_ == Levels::shift ? level : from_.lowest_of(from_.kind_of(level));
  to_.extend(sum, base + rise(level));
  double work = price::small_block;
  for (const Successors& row : rows(level)) {
    const double weight = *weights;
    ++weights;
    if (weight < least_weight) continue;
    for (auto move = row.moves.begin(); move != row.moves.end();) {
      const int jump = move->jump;
      double* targets = sum.values.data() + to_.offset(base + jump);
      const std::vector<int>& positions = to_.positions(base + jump);
      for (; move != row.moves.end() && move->jump == jump; ++move) targets[positions[move->phase]] += weight * move->p;
      work += 2 * price::sparse_term;
    }
    work += price::sparse_term * static_cast<double>(row.moves.size());
  }
  budget_.spend(work);
}

}  // namespace slotq::analytic::general
