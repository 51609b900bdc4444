#include "sim/rare/path_inputs.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <cmath>

#include "sim/parts/arrivals.hpp"

namespace slotq::sim {

PathInputs::PathInputs(const Tilt& tilt, std::size_t line_state, Pcg& random)
    : drawn_(tilt), random_(&random), line_state_(line_state) {
  for (const TiltedSource& source : tilt.arrivals->sources)
    sources_.push_back(std::visit([&](const auto& laws) { return laws.start(random); }, source));
}

void PathInputs::arrivals(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) {
  offered_ = {};
  if (drawn_.arrivals == nullptr) return;
  const TiltedArrivals& laws =
      drawn_.otherwise == nullptr || happens(drawn_.share, *random_) ? *drawn_.arrivals : *drawn_.otherwise;
  if (!laws.sources.empty()) {
    advance_sources(laws, groups);
  } else if (!laws.kinds.empty()) {
    send_sessions(slot, book, groups);
  } else {
    draw_counts(laws, groups);
  }
  weigh([&](const Tilt& tilt) {
    const double whole = log_ratio_of_packets(*tilt.arrivals);
    return tilt.otherwise == nullptr ? whole : std::log(1 - tilt.share + tilt.share * std::exp(whole));
  });
}

// The log-ratio of the last slot's arrivals, without the terms for the starts and ends of sessions.
double PathInputs::log_ratio_of_packets(const TiltedArrivals& laws) const {
  double sum = laws.log_slot + static_cast<double>(offered_[0]) * laws.log_packet[0] +
               static_cast<double>(offered_[1]) * laws.log_packet[1];
  for (std::size_t i = 0; i < sources_.size(); ++i)
    sum += std::visit([&](const auto& source) { return source.log_ratio(sources_[i]); }, laws.sources[i]);
  return sum;
}

void PathInputs::advance_sources(const TiltedArrivals& laws, std::vector<PacketGroup>& groups) {
  for (PacketClass i = 0; i < sources_.size(); ++i) {
    std::visit([&](const auto& source) { source.advance(sources_[i], *random_); }, laws.sources[i]);
    offered_[low_or_high(i)] += sources_[i].packets;
    append_group(sources_[i].packets, i, groups);
  }
}

void PathInputs::draw_counts(const TiltedArrivals& laws, std::vector<PacketGroup>& groups) {
  auto& [low, high] = offered_;
  low = laws.counts[0].draw(*random_);
  if (laws.counts.size() == 2) {
    high = laws.counts[1].draw(*random_);
  } else if (laws.joint_columns > 0) {
    high = low / laws.joint_columns;
    low %= laws.joint_columns;
  } else if (laws.high_share > 0) {
    if (low > most_marked_singly) {
      high = boost::random::binomial_distribution<std::int64_t>(low, laws.high_share)(*random_);
    } else {
      for (std::int64_t i = 0; i < low; ++i) high += happens(laws.high_share, *random_) ? 1 : 0;
    }
    low -= high;
  }
  append_classes(high, low, groups);
}

void PathInputs::send_sessions(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) {
  const TiltedArrivals& laws = *drawn_.arrivals;
  for (std::size_t kind = 0; kind < laws.kinds.size(); ++kind) {
    const std::int64_t starts = laws.counts[kind].draw(*random_);
    if (starts == 0) continue;
    check_active_sessions(std::ssize(sessions_), starts);
    weigh([&](const Tilt& tilt) { return static_cast<double>(starts) * tilt.arrivals->kinds[kind].log_start; });
    for (std::int64_t i = 0; i < starts; ++i) sessions_.push_back({kind, book.open(kind, slot), 0});
  }
  std::size_t going_on = 0;
  for (const Session session : sessions_) {
    const TiltedArrivals::Kind& kind = laws.kinds[session.kind];
    const std::int64_t count = kind.rate.draw(*random_);
    const bool ends = happens(kind.ends.at(session.age).ends, *random_);
    weigh([&](const Tilt& tilt) {
      const TiltedArrivals::Kind& other = tilt.arrivals->kinds[session.kind];
      return other.log_active + other.ends.at(session.age).log_ratio[ends ? 1 : 0];
    });
    groups.push_back({count, kind.packet_class, session.id, ends});
    offered_[kind.packet_class] += count;
    if (ends) continue;
    sessions_[going_on] = {session.kind, session.id, session.age + 1};
    ++going_on;
  }
  sessions_.resize(going_on);
}

}  // namespace slotq::sim
