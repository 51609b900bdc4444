#include "analytic/general/contents.hpp"

#include <array>
#include <map>

namespace slotq::analytic::general {
namespace {

void add_weight(Band& weights, int value, double weight) {
  if (value >= std::ssize(weights.p)) weights.p.resize(value + 1);
  weights.p[value] += weight;
}

// The sum over n of terms[n] convolved with n draws, by Horner's rule.
Band compound(const std::vector<Band>& terms, const Band& draw, Budget& budget) {
  const auto count = static_cast<double>(terms.size());
  const auto width = static_cast<double>(draw.p.size());
  budget.expect(count, count * count * width / 2);
  Band sum;
  for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
    sum = sum_of(sum, draw, budget);
    sum.add(1, *term);
  }
  return sum;
}

}  // namespace

void report_slot_start(SteadyState& steady, Report& report) {
  const Station& station = steady.station();
  Band content;
  Band waiting;
  std::array<Band, phase_names.size()> by_phase;
  steady.for_each([&](const State& state, double p) {
    add_weight(content, station.content(state), p);
    add_weight(waiting, state.level, p);
    add_weight(by_phase[static_cast<std::size_t>(Station::phase(state))], station.content(state), p);
  });
  const bool counts_packets = station.basis() != Basis::work;
  report.value("content.p_empty", content[0]);
  report.law(counts_packets ? "content" : "work", content);
  if (counts_packets) report.law("queue", waiting);
  for (std::size_t phase = 0; phase < by_phase.size() && station.queue().parts.policy; ++phase) {
    report.value(std::string("phase.") + phase_names[phase] + ".probability", by_phase[phase].sum());
    if (counts_packets) report.law(std::string("content.") + phase_names[phase], by_phase[phase]);
  }
}

void report_within_slot(SteadyState& steady, Report& report) {
  Station& station = steady.station();
  std::vector<double> rates;
  for (const std::vector<Outcome>& outcomes : steady.arrivals().source()) rates.push_back(mean_total(outcomes));
  Band early;
  Band at_arrival;
  std::map<std::array<int, 3>, double> departures;  // by the content that they leave, the room and the source's state
  steady.for_each([&](const State& state, double p) {
    station.serve(state, [&](const State& served, int departed, double chance) {
      station.budget().spend(price::transition);
      const int content = station.content(served);
      add_weight(early, content, p * chance);
      add_weight(at_arrival, content, p * chance * rates[state.source]);
      if (departed > 0) departures[{content, served.room, state.source}] += p * chance * departed;
    });
  });
  report.law("content_early", early);
  report.law("content_at_arrival", at_arrival);
  Band at_departure;
  for (const auto& [key, weight] : departures) {
    const auto [content, room, source] = key;
    const std::vector<Effect>& effects = steady.arrivals().in({.source = source, .room = room, .keeps_source = false});
    station.budget().spend(2 * price::sparse_term * static_cast<double>(effects.size()));
    for (const Effect& effect : effects) add_weight(at_departure, content + total_of(effect.ahead), weight * effect.p);
  }
  report.law("content_at_departure", at_departure);
}

Band work_law(SteadyState& steady, const Distribution& service, Budget& budget) {
  std::map<int, Band> remaining;  // by the servers' state
  std::vector<Band> by_level(steady.law().levels);
  steady.for_each([&](const State& state, double p) {
    const auto [entry, is_new] = remaining.try_emplace(state.servers);
    if (is_new) entry->second = steady.station().servers().remaining_work(state.servers);
    budget.spend(price::small_block + price::vector_term * static_cast<double>(entry->second.p.size()));
    by_level[state.level].add(p, entry->second);
  });
  return compound(by_level, listed_law(service, budget), budget);
}

Band marked_content(SteadyState& steady, double share, double other_share, Budget& budget) {
  std::vector<Band> by_content;
  steady.for_each([&](const State& state, double p) {
    const int content = steady.station().content(state);
    if (content >= std::ssize(by_content)) by_content.resize(content + 1);
    add_weight(by_content[content], 0, p);
  });
  return compound(by_content, {0, {other_share, share}}, budget);
}

}  // namespace slotq::analytic::general
