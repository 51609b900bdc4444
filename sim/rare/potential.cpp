#include "sim/rare/potential.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {
namespace {

// The sum over the states of one copy of: the stationary probability, the Perron vector to this power, and the value.
double weighted_sum(const ChainValues& chain, double power, const std::vector<double>& values) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (chain.stationary[i] > 0) sum += chain.stationary[i] * std::exp(power * chain.log_perron[i]) * values[i];
  return sum;
}

double total_weight(const ChainValues& chain, double power) {
  return weighted_sum(chain, power, std::vector<double>(chain.stationary.size(), 1));
}

double weighted_mean(const ChainValues& chain, double power, const std::vector<double>& values) {
  return weighted_sum(chain, power, values) / total_weight(chain, power);
}

// The age of a service in progress is a Markov chain too.
ChainValues chain_of_ages(const Distribution& service, const RemainingValue& value) {
  constexpr double neglected_tail = 1e-12;     // of ages that no run meets
  constexpr std::int64_t most_ages = 100'000;  // bounds the work
  const std::int64_t ages = std::min(most_ages, service.upper_quantile(neglected_tail));
  ChainValues chain;
  for (std::int64_t age = 0; age < ages; ++age) {
    chain.log_perron.push_back(value.at(age));
    chain.stationary.push_back(service.tail(age));
  }
  return chain;
}

double spread_of(const ChainValues& chain) {
  return std::log(total_weight(chain, 2) * total_weight(chain, 0)) - 2 * std::log(total_weight(chain, 1));
}

// Whether some states matter to the tail, are seldom visited, and are reached only by a large jump of the potential.
// Splitting fails for those, because it has no intermediate levels that lead to them.
bool has_rare_jump_in(const ChainValues& chain) {
  constexpr double large_jump = 7;        // it is then about a thousand times rarer than a step to the next level
  constexpr double seldom = 1e-4;         // a replication's first path may never get there
  constexpr double notable_share = 0.01;  // of the far tail; less would be lost in the error bar
  std::vector<std::pair<double, double>> states;  // their potential and their probability, the highest first
  for (std::size_t i = 0; i < chain.stationary.size(); ++i)
    if (chain.stationary[i] > 0) states.emplace_back(chain.log_perron[i], chain.stationary[i]);
  std::sort(states.rbegin(), states.rend());
  const double whole = total_weight(chain, 1);
  double probability = 0;
  double share = 0;
  for (std::size_t i = 0; i + 1 < states.size(); ++i) {
    probability += chain.copies * states[i].second;
    share += chain.copies * states[i].second * std::exp(states[i].first) / whole;
    if (states[i].first - states[i + 1].first > large_jump && probability < seldom && share > notable_share)
      return true;
  }
  return false;
}

}  // namespace

template <class Term>
double Potential::sum_over_chains(const Term& term) const {
  double sum = term(line_);
  for (const SourceValues& source : sources_)
    if (!source.chain.stationary.empty()) sum += source.chain.copies * term(source.chain);
  return sum;
}

Potential::Potential(const SlottedQueue& queue, double theta, bool high_only)
    : queue_(queue),
      theta_(theta),
      line_{logarithms(drain_of(queue, theta).vector), stationary_vector(queue.line.transitions)} {
  for (std::size_t state = 0; state < queue.line.states(); ++state)
    line_.means.push_back(queue.line.units(state).mean());
  const ByClass z = packet_factors(queue, theta, high_only);
  packet_ = {std::log(z[0]), std::log(z[1])};
  if (queue.servers.count > 1)
    for (const PacketClass packet_class : {low_class, high_class})
      services_.emplace_back(queue.service.of(packet_class), std::exp(theta));
  if (queue.sessions() != nullptr)
    for (const SessionKind& kind : queue.sessions()->kinds)
      sessions_.push_back({kind.packet_class, RemainingValue(kind.length, kind.rate.pgf(z[kind.packet_class]))});
  for_each_source(queue.arrivals, [&](const auto& part, PacketClass packet_class) {
    sources_.push_back(source_values(part, z[low_or_high(packet_class)]));
  });
  spread_ = sum_over_chains(spread_of);
  for (PacketClass i = 0; !services_.empty() && i < class_count(queue.arrivals); ++i) {
    const Distribution& service = queue.service.of(i);
    const double share = arrival_rate(queue.arrivals, i) * service.mean() / offered_work(queue);
    const double servers = share * static_cast<double>(queue.servers.count);
    spread_ += servers * spread_of(chain_of_ages(service, services_[low_or_high(i)]));
  }
}

double Potential::of_work(const Path& path) const {
  const auto& station = path.station;
  const std::int64_t high = std::clamp<std::int64_t>(path.present[1], 0, station.content());
  std::array<std::int64_t, 2> waiting{station.content() - high, high};
  double in_service = 0;
  if (station.group()) {
    for (const HazardServers::Service& service : station.group()->services()) {
      const std::size_t own = low_or_high(service.packet.packet_class);
      --waiting[own];
      in_service += services_[own].at(service.age);
    }
  } else if (station.server().remaining() > 0) {
    --waiting[low_or_high(station.server().packet().packet_class)];
    in_service = theta_ * static_cast<double>(station.server().remaining());
  }
  return packet_[0] * static_cast<double>(waiting[0]) + packet_[1] * static_cast<double>(waiting[1]) + in_service;
}

ByClass Potential::of_sessions(const Path& path) const {
  ByClass sums{};
  for (const PathInputs::Session& session : path.inputs.sessions()) {
    const Kind& kind = sessions_[session.kind];
    sums[kind.packet_class] += kind.value.at(session.age);
  }
  return sums;
}

double Potential::of_gaps(const Path& path) const {
  double sum = 0;
  for (std::size_t i = 0; i < sources_.size(); ++i)
    if (const auto& gap = sources_[i].gap) sum += gap->at(path.inputs.sources()[i].age);
  return sum;
}

double Potential::of_source_chains(const Path& path) const {
  double sum = 0;
  for (std::size_t i = 0; i < sources_.size(); ++i)
    sum += sum_over(path.inputs.sources()[i].chain, sources_[i].chain.log_perron);
  return sum;
}

double Potential::of_packets(const Path& path) const {
  const ByClass to_come = of_sessions(path);
  return of_work(path) + to_come[0] + to_come[1];
}

double Potential::chain_cumulant() const {
  return sum_over_chains([&](const ChainValues& chain) { return std::log(total_weight(chain, 1)); });
}

double Potential::chain_mean(double power) const {
  return sum_over_chains([&](const ChainValues& chain) { return weighted_mean(chain, power, chain.log_perron); });
}

double Potential::chain_maximum() const {
  return sum_over_chains([](const ChainValues& chain) {
    double largest = -HUGE_VAL;
    for (std::size_t i = 0; i < chain.stationary.size(); ++i)
      if (chain.stationary[i] > 0) largest = std::max(largest, chain.log_perron[i]);
    return largest;
  });
}

std::string Potential::splitting_obstacle(double depth) const {
  if (has_rare_jump_in(line_) ||
      std::ranges::any_of(sources_, [](const SourceValues& source) { return has_rare_jump_in(source.chain); }))
    return "the tail comes from a state of a source or the line that is entered too seldom";
  // The knee lies at a probability of about exp(-rarity). Before it the potential hardly rises, so no path is split and
  // that part of the tail is in effect simulated plainly.
  constexpr double deepest_knee = 12;
  const double rarity = chain_mean(1) - chain_cumulant();
  if (rarity > deepest_knee && cell_scale_exponent(queue_, theta_, depth))
    return "the tail has a knee that is too deep for splitting";
  return "";
}

double Potential::load_in_tail() const {
  double work = offered_work(queue_);
  for (PacketClass i = 0; i < sources_.size(); ++i) {
    const ChainValues& chain = sources_[i].chain;
    if (chain.stationary.empty()) continue;
    const double more_packets = weighted_mean(chain, 1, chain.means) - weighted_mean(chain, 0, chain.means);
    work += chain.copies * more_packets * queue_.service.of(i).mean();
  }
  return work / (static_cast<double>(queue_.servers.count) * weighted_mean(line_, 1, line_.means));
}

}  // namespace slotq::sim
