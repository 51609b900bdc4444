#include "app/report/descriptions.hpp"

#include <array>

#include "app/report/cells.hpp"

namespace slotq::report {
namespace {

// By the enumerators of Quantity.
constexpr std::array kind_names{"distribution", "probability", "rate", "figure", "balance"};
constexpr std::array slotted_units{"", "slots", "packets", "slots of service", "sessions", "tokens", "packets a slot"};
constexpr std::array continuous_units{"",       "time units",           "customers", "time units", "sessions",
                                      "tokens", "customers a time unit"};
constexpr std::array observations{"slot",   "served packet", "offered packet", "session", "cycle", "busy period",
                                  "update", "run",           "model"};

// The first release stored no descriptions, and its names were few. These two functions are the only ones that read
// a meaning from a name, and they never learn those of a later release.
Quantity::Unit unit_in_first_release(const std::string& mean) {
  if (mean.starts_with("content")) return Quantity::Unit::packets;
  return mean.starts_with("tokens") ? Quantity::Unit::tokens : Quantity::Unit::time;
}

Json descriptions_of_first_release(const Json& result) {
  Json descriptions = Json::object();
  for (const Json* point : points_of(result)) {
    const bool slotted =
        member(*point, "simulation").contains("slots") ||
        (!member(*point, "metrics").contains("arrivals.rate") && !member(*point, "simulation").contains("duration"));
    const auto& units = slotted ? slotted_units : continuous_units;
    const auto add = [&](const std::string& name, const char* kind, Quantity::Unit unit) {
      descriptions[name] = {{"kind", kind}, {"unit", units[static_cast<std::size_t>(unit)]}};
    };
    for (const auto& metric : member(*point, "metrics").items()) {
      const std::string& name = metric.key();
      if (name == "throughput") add(name, "rate", Quantity::Unit::packets_per_time);
      if (name.ends_with(".mean")) add(name.substr(0, name.rfind('.')), "distribution", unit_in_first_release(name));
    }
  }
  return descriptions;
}

}  // namespace

Json descriptions_json(const Catalogue& catalogue, bool slotted) {
  Json json = Json::object();
  for (const Quantity& quantity : catalogue.quantities()) {
    if (quantity.kind == Quantity::Kind::balance || quantity.kind == Quantity::Kind::figure) continue;
    const bool is_time_average = !slotted && quantity.observed_for == Quantity::ObservedFor::slot;
    json[quantity.name] = {
        {"kind", kind_names[static_cast<std::size_t>(quantity.kind)]},
        {"unit", (slotted ? slotted_units : continuous_units)[static_cast<std::size_t>(quantity.unit)]},
        {"observed_for", is_time_average ? "moment" : observations[static_cast<std::size_t>(quantity.observed_for)]}};
  }
  return json;
}

Json descriptions_of(const Json& result) {
  return result.contains("quantities") ? result["quantities"] : descriptions_of_first_release(result);
}

Described describe(const Json& descriptions, const std::string& name) {
  for (const auto& item : descriptions.items()) {
    const std::string unit = item.value().value("unit", "");
    if (name == item.key()) return {name, Statistic::value, unit};
    if (item.value().value("kind", "") != "distribution") continue;
    for (const Statistic statistic : statistics_of(Quantity::Kind::distribution)) {
      if (name != metric_name(item.key(), statistic)) continue;
      if (statistic == Statistic::mean) return {item.key(), statistic, unit};
      return {item.key(), statistic, statistic == Statistic::variance && !unit.empty() ? unit + "²" : ""};
    }
  }
  return {name};
}

}  // namespace slotq::report
