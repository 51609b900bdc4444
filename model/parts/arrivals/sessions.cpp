#include "model/parts/arrivals/sessions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"
#include "model/read/common.hpp"

namespace slotq {

const PartDescription sessions_description{
    .place = "arrivals",
    .type = "sessions",
    .keys = {"kinds"},
    .features = {session_arrivals, two_classes},
    .example = R"({"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.05}, "length": 3}]})",
};

std::vector<std::string> SessionArrivals::class_names() const {
  const auto is_high = [](const SessionKind& kind) { return kind.packet_class == high_class; };
  return std::any_of(kinds.begin(), kinds.end(), is_high) ? low_and_high() : std::vector<std::string>();
}

double SessionArrivals::rate(PacketClass packet_class) const {
  double sum = 0;
  for (const SessionKind& kind : kinds)
    if (kind.packet_class == packet_class)
      sum += share_of_mean(kind.starts.mean(), kind.length.mean() * kind.rate.mean());
  return sum;
}

Features SessionArrivals::features() const {
  return class_names().empty() ? Features{session_arrivals} : Features{session_arrivals, two_classes};
}

SessionArrivals read_sessions(const Field& field) {
  SessionArrivals sessions;
  for (const Field& kind : field["kinds"].items(limits::session_kinds)) {
    kind.allow_only({"name", "starts", "length", "rate", "class"});
    const std::string name =
        kind.find("name") ? read_name_in_metrics(kind["name"], {"length"}) : std::to_string(sessions.kinds.size() + 1);
    for (const SessionKind& earlier : sessions.kinds)
      if (earlier.name == name)
        kind.refuse(fmt::format("an earlier kind has the name \"{}\" too. Give each kind its own name.", name));
    const bool high = kind.find("class") && kind["class"].choice({"low", "high"}) == 1;
    sessions.kinds.push_back({
        .name = name,
        .starts = read_distribution(kind["starts"]),
        .length = read_distribution(kind["length"], 1),
        .rate = kind.find("rate") ? read_distribution(kind["rate"], 1) : Distribution::constant(1),
        .packet_class = high ? high_class : low_class,
    });
  }
  return sessions;
}

}  // namespace slotq
