#include "analytic/general/parts/server_pool.hpp"

#include <algorithm>
#include <numeric>

#include "analytic/general/parts/counts.hpp"

namespace slotq::analytic::general {
namespace {

// Gives one unit of service to the weights in each phase, and returns the weight of the services that it ends.
double tick_all(const Clock& clock, std::vector<double>& by_phase) {
  std::vector<double> next(by_phase.size());
  double ended = 0;
  for (std::size_t phase = 0; phase < clock.size(); ++phase) {
    if (by_phase[phase] == 0) continue;
    ended += by_phase[phase] * clock[phase].ends;
    for (const Branch& branch : clock[phase].goes_on) next[branch.to] += by_phase[phase] * branch.p;
  }
  by_phase = std::move(next);
  return ended;
}

double price_of_a_tick(const Clock& clock) {
  return price::small_block + 2 * price::sparse_term * static_cast<double>(clock.size());
}

}  // namespace

ServerPool::ServerPool(const StationParts& station, Clock clock, Budget& budget)
    : budget_(budget),
      clock_(std::move(clock)),
      count_(static_cast<int>(station.servers.count)),
      capacity_(station.admission.capacity.value_or(INT32_MAX)) {
  const auto places = static_cast<double>(std::min<std::int64_t>(station.servers.places(), capacity_));
  budget.expect(places, price::transition * places * places);
  most_taken_ = static_cast<int>(places);
  for (std::size_t line = 0; line < station.line.states(); ++line) {
    units_.push_back(listed_law(station.line.units(line), budget));
    line_moves_.push_back(branches_of(station.line.transitions[line]));
    most_taken_ = std::max(most_taken_, static_cast<int>(units_.back().end()) - 1);
  }
  number_of({});
}

int ServerPool::number_of(const Population& jobs) {
  const int state = states_(jobs);
  if (state < std::ssize(loads_)) return state;
  int packets = 0;
  for (const auto& [job, count] : jobs) packets += count * jobs_[job].batch;
  loads_.push_back({members_of(jobs), packets});
  return state;
}

int ServerPool::start(int state, int phase, int batch) {
  const auto [entry, is_new] = started_.try_emplace({state, phase, batch});
  if (!is_new) return entry->second;
  Population jobs = states_[state];
  ++jobs[jobs_({phase, batch})];
  entry->second = number_of(jobs);
  return entry->second;
}

int ServerPool::without_sizes(int state) {
  const auto [entry, is_new] = without_sizes_.try_emplace(state);
  if (!is_new) return entry->second;
  Population singles;
  for (const auto& [job, count] : states_[state]) singles[jobs_({jobs_[job].phase, 1})] += count;
  entry->second = number_of(singles);
  return entry->second;
}

const std::vector<Progress>& ServerPool::progress(int state, int line) {
  if (const auto known = progress_.find({state, line}); known != progress_.end()) return known->second;
  const Band& units = units_[line];
  std::vector<Progress> ways;
  if (state == idle) {
    ways.push_back({idle, 0, 0, 1});
  } else {
    ways = units.end() > 2 ? after_several_units(state, units) : after_one_unit(state, units);
    if (units[0] > 0) ways.push_back({state, 0, 0, units[0]});
  }
  return progress_.emplace(std::pair(state, line), std::move(ways)).first->second;
}

std::vector<Progress> ServerPool::after_one_unit(int state, const Band& units) {
  if (units[1] == 0) return {};
  const auto branches = [&](int number) {
    const Job job = jobs_[number];
    const Tick& tick = clock_[job.phase];
    std::vector<Branch> all;
    for (const Branch& branch : tick.goes_on) all.push_back({jobs_({branch.to, job.batch}), branch.p});
    if (tick.ends > 0) all.push_back({jobs_({finished, job.batch}), tick.ends});
    return all;
  };
  std::vector<Progress> ways;
  for (const auto& [jobs, p] : moved(states_[state], branches, budget_)) {
    Population going_on = jobs;
    std::erase_if(going_on, [&](const auto& entry) { return jobs_[entry.first].phase == finished; });
    const int next = number_of(going_on);
    ways.push_back({next, packets(state) - packets(next), 0, units[1] * p});
  }
  return ways;
}

// There is one server. It takes the next packet only if it has a unit left for it. Taking as many as the capacity
// empties any queue, so more than that are not told apart.
std::vector<Progress> ServerPool::after_several_units(int state, const Band& units) {
  const std::size_t counts = std::min(units.end(), static_cast<std::size_t>(capacity_) + 1);
  const auto most = static_cast<double>(counts);
  budget_.expect(most * static_cast<double>(clock_.size()),
                 most * static_cast<double>(units.end()) * price_of_a_tick(clock_));
  // By the number of packets taken: the weights in each phase, and the weight with which the server is free.
  std::vector<std::vector<double>> busy(counts, std::vector<double>(clock_.size()));
  std::vector<double> free(counts);
  std::vector<std::vector<double>> busy_at_end = busy;
  std::vector<double> free_at_end = free;
  busy[0][jobs_[states_[state].begin()->first].phase] = 1;
  for (std::size_t unit = 1; unit < units.end(); ++unit) {
    budget_.spend(2 * static_cast<double>(std::min(unit, counts)) * price_of_a_tick(clock_));
    busy.back()[0] += free.back();
    for (std::size_t taken = std::min(unit, counts); taken-- > 0;) {
      if (taken > 0) busy[taken][0] += free[taken - 1];
      free[taken] = tick_all(clock_, busy[taken]);
      free_at_end[taken] += units[unit] * free[taken];
      for (std::size_t phase = 0; phase < clock_.size(); ++phase)
        busy_at_end[taken][phase] += units[unit] * busy[taken][phase];
    }
  }
  std::vector<Progress> ways;
  for (int taken = 0; taken < std::ssize(free); ++taken) {
    if (free_at_end[taken] > 0) ways.push_back({idle, taken + 1, taken, free_at_end[taken]});
    for (const Branch& phase : branches_of(busy_at_end[taken]))
      ways.push_back({start(idle, phase.to, 1), taken, taken, phase.p});
  }
  return ways;
}

Band ServerPool::remaining_work(int state) {
  Band work{0, {1}};
  for (const auto& [job, count] : states_[state]) {
    std::vector<double> by_phase(clock_.size());
    by_phase[jobs_[job].phase] = 1;
    Band own{1};
    while (std::accumulate(by_phase.begin(), by_phase.end(), 0.0) > budget_.negligible()) {
      budget_.spend(price_of_a_tick(clock_));
      own.p.push_back(tick_all(clock_, by_phase));
    }
    for (int i = 0; i < count; ++i) work = sum_of(work, own, budget_);
  }
  return work;
}

}  // namespace slotq::analytic::general
