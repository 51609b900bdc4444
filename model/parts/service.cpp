#include "model/parts/service.hpp"

#include <algorithm>

#include "model/read/distribution.hpp"

namespace slotq {

const PartDescription service_description{
    .place = "service",
    .type = "",
    .keys = {"high", "low"},
    .features = {service_by_class},
    .example = R"({"high": 1, "low": 2})",
};

SlottedService read_service(const Field& field, const std::vector<std::string>& classes) {
  const auto is_given = [&](const std::string& name) { return field.find(name).has_value(); };
  const std::vector<std::string>& names = classes.empty() ? service_description.keys : classes;
  if (!field.is_object() || field.find("type") || std::none_of(names.begin(), names.end(), is_given))
    return {{{read_distribution(field, 1), field.path()}}};
  if (classes.empty())
    field.refuse(
        R"(these arrivals have only one class. Give one distribution, or use "two_class" arrivals or a "class_column".)");
  field.allow_only({classes.rbegin(), classes.rend()});
  SlottedService service{.laws = {}};
  for (const std::string& name : classes)
    service.laws.push_back({read_distribution(field[name], 1), field[name].path()});
  return service;
}

}  // namespace slotq
