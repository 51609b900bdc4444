#include "model/parts/arrivals/classes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

std::optional<PlacedLaw> own_law(const Field& traffic, const char* key, std::int64_t least) {
  const std::optional<Field> field = traffic.find(key);
  if (!field) return std::nullopt;
  return PlacedLaw{read_distribution(*field, least), field->path()};
}

TrafficClass read_class(const Field& field, std::size_t position) {
  static const std::vector<Form<CountArrivals>> forms{
      {iid_description, read_iid},
      {modulated_description, read_modulated},
      {dbmap_description, read_dbmap},
      {renewal_description, read_renewal},
  };
  field.allow_only({"name", "arrivals", "service", "patience"});
  return {.name = field.find("name") ? read_class_name(field["name"]) : std::to_string(position),
          .arrivals = read_form(field["arrivals"], forms),
          .service = own_law(field, "service", 1),
          .patience = own_law(field, "patience", 0)};
}

}  // namespace

const PartDescription classes_description{
    .place = "arrivals",
    .type = "classes",
    .keys = {"classes"},
    .features = {named_classes},
    .example =
        R"({"type": "classes", "classes": [{"name": "voice", "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.2}}}]})",
};

std::vector<std::string> ClassArrivals::class_names() const {
  std::vector<std::string> names;
  for (const TrafficClass& traffic : classes) names.push_back(traffic.name);
  return names;
}

double ClassArrivals::rate(PacketClass packet_class) const {
  if (packet_class >= classes.size()) return 0;
  return std::visit([](const auto& part) { return part.rate(0); }, classes[packet_class].arrivals);
}

Features ClassArrivals::features() const {
  Features all{named_classes};
  for (const TrafficClass& traffic : classes)
    all = all + std::visit([](const auto& part) { return part.features(); }, traffic.arrivals);
  return all;
}

std::vector<Period> ClassArrivals::periods() const {
  std::vector<Period> all;
  for (const TrafficClass& traffic : classes)
    for (const Period& period : std::visit([](const auto& part) { return periods_of(part); }, traffic.arrivals))
      all.push_back(period);
  return all;
}

std::string read_class_name(const Field& field) {
  return read_name_in_metrics(field, {"empty", "accumulating", "serving", "p_empty", "pgf", "pmf", "tail", "type"});
}

ClassArrivals read_classes(const Field& field) {
  ClassArrivals arrivals;
  for (const Field& item : field["classes"].items(limits::classes)) {
    TrafficClass traffic = read_class(item, arrivals.classes.size() + 1);
    for (const TrafficClass& earlier : arrivals.classes)
      if (lower_case(earlier.name) == lower_case(traffic.name))
        item.refuse(
            fmt::format("an earlier class has the name \"{}\" too. Give each class its own name.", earlier.name));
    arrivals.classes.push_back(std::move(traffic));
  }
  std::reverse(arrivals.classes.begin(), arrivals.classes.end());
  return arrivals;
}

}  // namespace slotq
