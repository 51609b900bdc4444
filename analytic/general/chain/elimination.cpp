#include "analytic/general/chain/elimination.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/general/chain/forecast.hpp"

namespace slotq::analytic::general {
namespace {

// Successive iterates that differ by less than this share of each entry have converged; it is some dozen roundings.
constexpr double settled_change = 2e-14;
// The error of a slowly converging iteration is many times its last change. So the iteration continues for this share
// of the steps that it has taken so far, which gains three more digits.
constexpr double share_of_further_steps = 0.25;

// Tells when an iteration has converged, and declines one that will not do so in time.
class Convergence {
 public:
  explicit Convergence(Budget& budget) : budget_(budget), forecast_(budget) {}

  // Whether the iterates have been settled for long enough, and for at least `least` steps.
  bool has_settled(const LevelFactor& before, const LevelFactor& after, int least) {
    const double floor = budget_.negligible();
    const auto change_of = [&](const auto& a, const auto& b) {
      return a.size() == 0 ? 0 : ((a - b).array().abs() / (b.array() + floor)).maxCoeff();
    };
    change_ = std::max(change_of(before.descent(), after.descent()), change_of(before.exits(), after.exits()));
    ++steps_;
    settled_steps_ = change_ <= settled_change ? settled_steps_ + 1 : 0;
    return settled_steps_ > std::max<double>(least, share_of_further_steps * steps_);
  }

  void project(double states, double most_steps) {
    forecast_.project(steps_, change_ / settled_change, most_steps, states);
  }

 private:
  Budget& budget_;
  Forecast forecast_;
  int steps_ = 0;
  int settled_steps_ = 0;
  double change_ = 0;
};

}  // namespace

Elimination::Elimination(const StateSpace& space, const Transitions& transitions, Budget& budget)
    : space_(space), transitions_(transitions), budget_(budget) {
  const int top = space.top();
  // From here up, all the levels that a slot can fall to are repeating ones, so the factors have one shape.
  const int steady = space.repeating().first + transitions.deepest_fall();
  const int last = std::min(top, space.repeating().last);
  const bool repeats = top >= space.repeating().first && (steady < last || last == endless);

  const int lower_levels = repeats ? steady : top + 1;
  double cost = repeats ? std::min(Forecast::fewest_steps, last - steady) * cost_of(steady) : 0;
  for (int level = 0; level < lower_levels; ++level) cost += cost_of(level);
  for (int level = last + 1; repeats && level <= top; ++level) cost += cost_of(level);
  budget.expect(static_cast<double>(space.discovered().size()), cost);

  if (repeats && last == endless) {
    iterate_endless(steady);
  } else if (repeats) {
    eliminate(top, last + 1);
    eliminate_repeating(last, steady);
  }
  eliminate(lower_levels - 1, 0);
}

// The cost of censor(), without the factorization. On average, half of the states can jump as high as a given level.
double Elimination::cost_of(int level) const {
  const int highest = level + transitions_.rise(level);
  const double states = space_.size(level);
  const auto below = static_cast<double>(entrances_between(lowest_below(highest), highest));
  const auto above = static_cast<double>(entrances_between(level + 1, highest + 1));
  const double inner_share = states == 0 ? 0 : 1 - space_.entrances(level) / states;
  constexpr double blocks_of_a_level = 100;  // its factor consists of a dozen lists, each of which grows in steps
  return price::small_block * (blocks_of_a_level + highest - level) + states * (above * (below / 2 + 1) + below) +
         transitions_.moves(level) *
             (2 * price::sparse_term + inner_share * (2 * price::sparse_term + price::vector_term * below));
}

// Censors the chain to this level and those below it. After a jump to a higher level, the chain comes back through an
// entrance of each level in turn. Applying one G after another is Horner's rule for the sum of A_k G^k.
CensoredLevel Elimination::censor(int level) {
  const int lowest = lowest_below(level);
  const int highest = level + transitions_.rise(level);
  const int states = space_.size(level);
  const auto first_row = [&](int of_level) { return entrances_between(lowest, of_level); };
  if (static_cast<double>(first_row(highest + 1)) * states > largest_array) throw TooLarge(states, HUGE_VAL);
  budget_.spend(cost_of(level));

  struct Target {
    const LevelFactor* factor;
    const std::vector<int>* positions;
    int inner;  // the states that are no entrances
    Index first_entrance;
    Index first_below;
    int first_state;  // of those that jump to this level or higher
    int end_state;
  };
  std::vector<Target> targets;
  for (int to = lowest; to <= highest; ++to)
    targets.push_back({to > level ? &factor(to) : nullptr, &space_.positions(to),
                       space_.size(to) - space_.entrances(to), first_row(to),
                       to > level ? first_row(lowest_below(to)) : 0, states, 0});

  landed_.assign(static_cast<std::size_t>(first_row(highest + 1) * states), 0);
  auto landed = Mat::Map(landed_.data(), first_row(highest + 1), states);
  Row exits(states);
  for (int state = 0; state < states; ++state) {
    const Successors& row = transitions_.rows(level)[state];
    exits(state) = row.exit;
    for (const Move& move : row.moves) {
      Target& target = targets[level + move.jump - lowest];
      const int position = (*target.positions)[move.phase];
      target.first_state = std::min(target.first_state, state);
      target.end_state = state + 1;
      if (position >= target.inner) {
        landed(target.first_entrance + position - target.inner, state) += move.p;
      } else if (move.jump > 0) {
        const Mat& descent = target.factor->descent();
        landed.col(state).segment(target.first_below, descent.rows()) += move.p * descent.col(position);
        exits(state) += move.p * target.factor->exits()(position);
      }
    }
  }
  int first_state = states;
  int end_state = 0;
  for (int to = highest; to > level; --to) {
    throw_if_stopped();
    const Target& target = targets[to - lowest];
    first_state = std::min(first_state, target.first_state);
    end_state = std::max(end_state, target.end_state);
    const Mat& descent = target.factor->descent();
    const int count = end_state - first_state;
    const int entrances = space_.entrances(to);
    const auto arrived = landed.block(target.first_entrance, first_state, entrances, count);
    landed.block(target.first_below, first_state, descent.rows(), count).noalias() +=
        descent.rightCols(entrances) * arrived;
    if (const auto lost = target.factor->exits().tail(entrances); lost.sum() > 0)
      exits.segment(first_state, count) += lost.lazyProduct(arrived);
  }

  CensoredLevel censored{.within = {}, .down = landed.topRows(first_row(level)), .exits = std::move(exits)};
  const Target& own = targets[level - lowest];
  for (int state = 0; state < states; ++state) {
    for (const Move& move : transitions_.rows(level)[state].moves) {
      if (move.jump > 0) break;
      if (move.jump == 0 && space_.position(level, move.phase) < own.inner)
        censored.within.add(space_.position(level, move.phase), move.p);
    }
    for (int position = own.inner; position < states; ++position)
      if (const double p = landed(own.first_entrance + position - own.inner, state); p > 0)
        censored.within.add(position, p);
    censored.within.end_row();
  }
  return censored;
}

void Elimination::keep(int level, LevelFactor factor) {
  constexpr double doubles_of_a_term = 2;
  constexpr double doubles_of_a_factor = 64;  // its lists, while they are short
  budget_.hold(static_cast<double>(space_.discovered().size()),
               doubles_of_a_factor + doubles_of_a_term * factor.terms() +
                   static_cast<double>(factor.descent().size() + 3 * factor.exits().size()));
  factors_.insert_or_assign(level, std::move(factor));
}

void Elimination::eliminate(int highest, int lowest) {
  for (int level = highest; level >= lowest; --level) keep(level, LevelFactor(censor(level), budget_));
}

// factor() returns the factor of the next level up that has one. So once the iteration has converged, the remaining
// repeating levels need no entry.
void Elimination::eliminate_repeating(int highest, int lowest) {
  Convergence convergence(budget_);
  eliminate(highest, highest);
  for (int level = highest - 1; level >= lowest; --level) {
    eliminate(level, level);
    if (convergence.has_settled(factor(level + 1), factor(level), transitions_.rise(level))) return;
    convergence.project(static_cast<double>(space_.offset(highest)), level - lowest);
  }
}

// G = (I - sum of A_k G^k over k >= 0)^-1 A_-1, from G = 0, so that an entry which should be 0 stays so. If the chain
// cannot end here G is stochastic, and scaling each iterate to that removes the slowest part of the error.
void Elimination::iterate_endless(int level) {
  const std::vector<Successors>& rows = transitions_.rows(level);
  const bool can_end = std::any_of(rows.begin(), rows.end(), [](const Successors& row) { return row.exit > 0; });
  keep(endless, LevelFactor(entrances_between(lowest_below(level), level), space_.size(level)));
  LevelFactor& current = factors_.at(endless);
  Convergence convergence(budget_);
  bool settled = false;
  while (!settled) {
    LevelFactor next(censor(level), budget_);
    if (!can_end) next.make_descent_certain();
    settled = convergence.has_settled(current, next, 0) || transitions_.rise(level) == 0;
    convergence.project(static_cast<double>(space_.discovered().size()), HUGE_VAL);
    current = std::move(next);
  }
}

}  // namespace slotq::analytic::general
