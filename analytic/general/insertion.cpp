#include "analytic/general/insertion.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/general/tally.hpp"

namespace slotq::analytic::general {
namespace {

long double ways_to_choose(int n, int k) {
  long double ways = 1;
  for (int i = 1; i <= std::min(k, n - k); ++i) ways = ways * (n + 1 - i) / i;
  return ways;
}

}  // namespace

void place_all_ahead(const Counts& admitted, int /*places*/, const Place& place) { place({.ahead = admitted}); }

State Effect::on(State state) const {
  state.source = source;
  state.level += total_of(ahead);
  state.behind += behind;
  state.counted += counted;
  state.places = places;
  return state;
}

Insertion::Insertion(Station& station, Source source, Rule rule, Band more_ahead)
    : station_(station), source_(std::move(source)), rule_(std::move(rule)), more_ahead_(std::move(more_ahead)) {
  for (const std::vector<Outcome>& outcomes : source_) {
    int most = 0;
    for (const Outcome& outcome : outcomes) most = std::max(most, total_of(outcome.counts));
    most_packets_.push_back(most);
  }
}

const std::vector<Effect>& Insertion::in(Situation situation) {
  constexpr double doubles_of_an_effect = 5;
  situation.room = std::min(situation.room, most_packets_[situation.source]);
  situation.count_limit = std::min(situation.count_limit, situation.room);
  situation.behind_limit = std::min(situation.behind_limit, situation.room);
  if (const auto known = known_.find(situation); known != known_.end()) return known->second;
  std::vector<Effect> effects = in_packets(situation);
  if (station_.basis() == Basis::work) effects = in_work(effects);
  station_.budget().hold(static_cast<double>(known_.size()),
                         doubles_of_an_effect * static_cast<double>(effects.size()));
  return known_.emplace(situation, std::move(effects)).first->second;
}

const std::vector<Effect>& Insertion::after(const State& served, int behind_limit, bool keeps_source) {
  return in({.source = served.source,
             .room = served.room,
             .places = served.places,
             .count_limit = station_.modes().counts_to(served.mode) - served.counted,
             .behind_limit = behind_limit,
             .keeps_source = keeps_source});
}

// Those that find the system full are lost, in the order of insertion.
std::vector<Outcome> Insertion::admitted(const Situation& situation) {
  Budget& budget = station_.budget();
  outcomes_.take();  // a failed call may have left some
  budget.spend(2 * price::tally_entry * static_cast<double>(source_[situation.source].size()));
  for (Outcome outcome : source_[situation.source]) {
    if (!situation.keeps_source) outcome.next = 0;
    const int total = total_of(outcome.counts);
    if (total <= situation.room) {
      outcomes_.add(outcome);
    } else if (station_.queue().inserts_by_class() || outcome.counts[0] == total) {
      int room = situation.room;
      for (int group = groups; group-- > 0;) {
        outcome.counts[group] = std::min(outcome.counts[group], room);
        room -= outcome.counts[group];
      }
      outcomes_.add(outcome);
    } else {
      for_each_choice(outcome.counts, situation.room, [&](const Counts& first, double p) {
        budget.spend(price::transition);
        outcomes_.add({first, outcome.next, outcome.p * p});
      });
    }
  }
  return outcomes_.take();
}

std::vector<Effect> Insertion::in_packets(const Situation& situation) {
  const bool keeps_groups =
      station_.basis() == Basis::lineup || (station_.basis() == Basis::work && station_.queue().services_differ);
  effects_.take();
  for (const Outcome& outcome : admitted(situation)) {
    rule_(outcome.counts, situation.places, [&](const Placement& placement) {
      station_.budget().spend(4 * price::tally_entry);
      effects_.add({.source = outcome.next,
                    .ahead = keeps_groups ? placement.ahead : Counts{total_of(placement.ahead)},
                    .behind = std::min(placement.behind, situation.behind_limit),
                    .counted = std::min(total_of(outcome.counts), situation.count_limit),
                    .places = placement.places,
                    .p = outcome.p * placement.weight});
    });
  }
  return effects_.take();
}

std::vector<Effect> Insertion::in_work(const std::vector<Effect>& effects) const {
  Budget& budget = station_.budget();
  std::map<std::array<int, 3>, Band> work;  // by the next state of the source, the count and the places
  double total = 0;
  for (const Effect& effect : effects) {
    const Band& ahead = station_.work_of(effect.ahead);
    budget.spend(price::transition + price::vector_term * static_cast<double>(ahead.p.size()));
    work[{effect.source, effect.counted, effect.places}].add(effect.p, ahead);
    total += effect.p;
  }
  std::vector<Effect> in_units;
  for (const auto& [key, ahead] : work) {
    Band units = sum_of(ahead, more_ahead_, budget);
    units.trim_back(budget.negligible() * total / static_cast<double>(work.size()));
    for (std::size_t n = units.first; n < units.end(); ++n)
      if (units[n] > 0) in_units.push_back({key[0], {static_cast<int>(n)}, 0, key[1], key[2], units[n]});
  }
  budget.record_cut(budget.negligible() * total);
  return in_units;
}

// The multivariate hypergeometric law.
void for_each_choice(const Counts& packets, int chosen, const std::function<void(const Counts&, double)>& visit) {
  const long double all_ways = ways_to_choose(total_of(packets), chosen);
  for (int high = std::max(0, chosen - packets[1] - packets[0]); high <= std::min(chosen, packets[2]); ++high) {
    const int rest = chosen - high;
    int middle = std::max(0, rest - packets[0]);
    long double chance = ways_to_choose(packets[2], high) * ways_to_choose(packets[1], middle) *
                         ways_to_choose(packets[0], rest - middle) / all_ways;
    for (; middle <= std::min(rest, packets[1]); ++middle) {
      const int low = rest - middle;
      visit({low, middle, high}, static_cast<double>(chance));
      chance *= static_cast<long double>(packets[1] - middle) / (middle + 1) * low / (packets[0] - low + 1);
    }
  }
}

void for_each_order(const Queue& queue, const Counts& packets, Budget& budget,
                    const std::function<void(const std::vector<int>& groups, double)>& visit) {
  std::vector<int> order;
  for (int group = groups; group-- > 0;) order.insert(order.end(), packets[group], group);
  const int total = total_of(packets);
  const double orders =
      queue.inserts_by_class()
          ? 1
          : static_cast<double>(ways_to_choose(total, packets[2]) * ways_to_choose(total - packets[2], packets[1]));
  budget.spend(orders * (price::small_block + 2 * price::sparse_term * total));
  do {
    visit(order, 1 / orders);
  } while (!queue.inserts_by_class() && std::prev_permutation(order.begin(), order.end()));
}

}  // namespace slotq::analytic::general
