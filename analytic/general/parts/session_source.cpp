// The sessions of one kind. The state is the number of sessions in each phase of their length.
#include <algorithm>
#include <cmath>

#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/numbering.hpp"
#include "analytic/general/parts/population.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {
namespace {

constexpr int session_ended = -1;  // as a phase

constexpr double price_of_a_way = 10 * price::transition;  // its populations are made, compared and numbered

// A number of active sessions that is passed only with a negligible chance. Their pgf is the product over the ages a of
// B(1 + P(L > a) (z - 1)), and Chernoff's bound is tried at z = 1 + 2^(k/2).
int most_active(const SessionKind& kind, Budget& budget) {
  constexpr int least_k = -12;  // these span the best z from a thousand sessions on average to 1e-9 of one
  constexpr int most_k = 70;
  constexpr double price_of_a_pgf = 200;
  const int ages = last_value(kind.length, budget);
  budget.expect(ages, price_of_a_pgf * ages * (most_k - least_k));
  std::vector<double> lasting;
  for (int age = 0; age < ages; ++age) lasting.push_back(kind.length.tail(age));
  double most = kind.starts.max() && kind.length.max() ? static_cast<double>(*kind.starts.max()) * ages : HUGE_VAL;
  const double certain = most;
  for (int k = least_k; k < most_k; ++k) {
    budget.spend(price_of_a_pgf * ages);
    const double excess = std::exp2(k / 2.0);
    double log_pgf = 0;
    for (const double share : lasting) log_pgf += std::log(kind.starts.pgf(1 + share * excess));
    most = std::min(most, std::floor((log_pgf - std::log(budget.negligible())) / std::log1p(excess)));
  }
  if (most < certain) budget.record_cut(budget.negligible());
  constexpr double most_sessions = 1e6;  // far more than any solution can afford
  if (most > most_sessions) throw TooLarge(std::min(most, most_sessions), HUGE_VAL);
  return std::max(1, static_cast<int>(most));
}

class SessionStates {
 public:
  SessionStates(const SessionKind& kind, Budget& budget)
      : budget_(budget),
        length_(clock_of(kind.length, budget)),
        starts_(listed_law(kind.starts, budget)),
        most_(most_active(kind, budget)) {
    // If sessions start in bursts and keep in step, only multiples of a burst occur in each phase.
    const double unit = kind.length.is_constant() ? static_cast<double>(kind.starts.period()) : 1;
    const double count = populations(std::floor(most_ / unit), static_cast<double>(length_.size()));
    constexpr double whole_solution = 5;  // costs at least this many times as much as its source
    budget.expect(count, whole_solution * price_of_a_way * count * static_cast<double>(starts_.p.size()) / unit);
    states_({});
  }

  [[nodiscard]] int size() const { return states_.size(); }

  // The chances of each number of sessions that send in this slot together with each next state. The state leaves out
  // the slot's new sessions, which saves a phase. A geometric length has only one phase, so its state includes them,
  // and then decides how many send.
  std::map<std::pair<int, int>, double> slot_from(int state) {
    const bool includes_new = length_.size() == 1 && !length_.front().goes_on.empty();
    std::map<std::pair<int, int>, double> chances;
    const Population& before = states_[state];
    for (const auto& [between, first_p] : includes_new ? aged(before) : with_new(before))
      for (const auto& [next, second_p] : includes_new ? with_new(between) : aged(between)) {
        budget_.spend(price_of_a_way);
        chances[{members_of(includes_new ? before : between), states_(next)}] += first_p * second_p;
      }
    return chances;
  }

 private:
  [[nodiscard]] std::map<Population, double> with_new(const Population& sessions) const {
    const int room = most_ - members_of(sessions);
    std::map<Population, double> law;
    for (auto count = static_cast<int>(starts_.first); count < static_cast<int>(starts_.end()); ++count) {
      if (starts_[count] == 0) continue;
      budget_.spend(price::transition);
      Population more = sessions;
      if (std::min(count, room) > 0) more[0] += std::min(count, room);
      law[more] += starts_[count];
    }
    return law;
  }

  [[nodiscard]] std::map<Population, double> aged(const Population& sessions) const {
    const auto branches = [&](int phase) {
      std::vector<Branch> all = length_[phase].goes_on;
      if (length_[phase].ends > 0) all.push_back({session_ended, length_[phase].ends});
      return all;
    };
    std::map<Population, double> law;
    for (const auto& [after, p] : moved(sessions, branches, budget_)) {
      Population going_on = after;
      going_on.erase(session_ended);
      law[going_on] += p;
    }
    return law;
  }

  Budget& budget_;
  Clock length_;
  Band starts_;
  int most_;
  Numbering<Population> states_;
};

}  // namespace

Source source_of(const SessionKind& kind, int group, Budget& budget) {
  SessionStates states(kind, budget);
  Sums packets(kind.rate, budget);
  Source source;
  const double spent_before = budget.meter().spent();
  for (int state = 0; state < states.size(); ++state) {
    if (const double spent = budget.meter().spent() - spent_before; budget.is_noticeable(spent))
      budget.expect(states.size(), spent / state * (states.size() - state));
    std::vector<Outcome>& outcomes = source.emplace_back();
    for (const auto& [way, p] : states.slot_from(state))
      add_outcomes(outcomes, packets.of(way.first), group, way.second, p, budget);
  }
  tidy(source, budget);
  return source;
}

}  // namespace slotq::analytic::general
