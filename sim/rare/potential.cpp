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

}  // namespace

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

template <class Term>
double Potential::sum_over_chains(const Term& term) const {
  double sum = term(line_);
  for (const SourceValues& source : sources_)
    if (!source.chain.stationary.empty()) sum += source.chain.copies * term(source.chain);
  return sum;
}

double Potential::chain_cumulant(double power) const {
  return sum_over_chains([&](const ChainValues& chain) { return std::log(total_weight(chain, power)); });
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
