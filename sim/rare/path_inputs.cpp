#include "sim/rare/path_inputs.hpp"

#include <boost/random/binomial_distribution.hpp>

namespace slotq::sim {
namespace {

bool happens(double chance, Pcg& random) {
  return (chance < 1e-6 ? fine_uniform(random) : static_cast<double>(random() >> 11U) * 0x1p-53) < chance;
}

}  // namespace

void PathInputs::draw_counts(std::vector<PacketGroup>& groups) {
  const TiltedArrivals& laws =
      drawn_.otherwise == nullptr || happens(drawn_.share, *random_) ? *drawn_.arrivals : *drawn_.otherwise;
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
    groups.emplace_back() = {count, kind.packet_class, session.id, ends};
    offered_[kind.packet_class] += count;
    if (!ends) sessions_[going_on++] = {session.kind, session.id, session.age + 1};
  }
  sessions_.resize(going_on);
}

TrueLaws::TrueLaws(const Model& model)
    : arrivals_(model.slotted()->arrivals, {1, 1}),
      server_(*model.slotted(), 0, 0),
      line_states_(stationary_vector(model.slotted()->line.transitions)) {}

}  // namespace slotq::sim
