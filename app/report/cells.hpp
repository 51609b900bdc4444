#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string>
#include <vector>

#include "app/report/json.hpp"

// What the views of a result share.
namespace slotq::report {

// Null if it is absent.
inline const Json& member(const Json& json, const std::string& key) {
  static const Json absent;
  return json.contains(key) ? json[key] : absent;
}

// A number to this many digits, a string as it is, and nothing for anything else.
inline std::string formatted(const Json& value, int digits) {
  if (value.is_string()) return value;
  if (!value.is_number() || std::isnan(value.get<double>())) return "";
  return value.is_number_integer() ? value.dump() : fmt::format("{:.{}g}", value.get<double>(), digits);
}

// A disagreement is in capitals, so that it stands out.
inline std::string verdict_text(const Json& verdict) {
  return verdict == "disagree" ? "DISAGREE" : formatted(verdict, 0);
}

// The entry of a metric, or of a formula that --show has added.
inline const Json& metric_entry(const Json& point, const std::string& name) {
  return member(member(point, member(point, "metrics").contains(name) ? "metrics" : "formulas"), name);
}

// A study's points, or a single result as the only one.
inline std::vector<const Json*> points_of(const Json& result) {
  if (!result.contains("points")) return {&result};
  std::vector<const Json*> points;
  for (const Json& point : result["points"]) points.push_back(&point);
  return points;
}

// The point's variant and swept params, such as "priority, rho = 0.5", without the first `skipped` of those params.
inline std::string label_of(const Json& result, const Json& point, std::size_t skipped = 0) {
  std::string label = point.value("variant", "");
  const Json& over = member(result, "over");
  for (std::size_t i = skipped; i < over.size(); ++i)
    label += (label.empty() ? "" : ", ") + formatted(over[i], 0) + " = " +
             formatted(member(point.at("params"), over[i]), 10);
  return label;
}

}  // namespace slotq::report
