#include "app/report/point_list.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "app/study/sweep.hpp"

namespace slotq::report {
namespace {

std::string variant_name(const study::Sweep& plan, std::size_t model) {
  const std::string stem = std::filesystem::path(plan.models[model].path).stem();
  return stem.empty() ? fmt::format("model {}", model + 1) : stem;
}

}  // namespace

PointList::PointList(const study::Sweep& plan, Distributions distributions)
    : plan_(plan),
      points_(plan.size()),
      has_distributions_(distributions == Distributions::if_few_points &&
                         points_.size() <= study::most_points_with_distributions) {}

void PointList::add(const study::Point& point) {
  Json json = point.result ? to_json(*point.result) : Json{{"params", point.grid}};
  json.erase("model");
  quantities_.update(json.value("quantities", Json::object()));
  json.erase("quantities");
  if (!has_distributions_) json.erase("distributions");
  if (!point.error.empty()) json["error"] = point.error;
  if (point.unstable_load) json["load"] = *point.unstable_load;
  if (plan_.models.size() > 1) json["variant"] = variant_name(plan_, point.model);
  for (const auto& [name, value] : point.grid) json["params"][name] = value;
  points_[point.index] = std::move(json);
}

study::VisitPoint PointList::visitor() {
  return [this](const study::Point& point) { add(point); };
}

Json PointList::finish(const study::Summary& summary) && {
  Json json{{"over", Json::array()}, {"seed", plan_.options.simulate.seed}};
  for (const study::Axis& axis : plan_.axes) json["over"].push_back(axis.name);
  if (summary.partial) json["partial"] = true;
  if (summary.verdict) json["verdict"] = study::name_of(*summary.verdict);
  json["false_alarm_rate"] = plan_.options.false_alarm_rate;
  json["quantities"] = quantities_;
  json["points"] = std::move(points_);
  return json;
}

}  // namespace slotq::report
