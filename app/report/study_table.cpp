#include "app/report/study_table.hpp"

#include <algorithm>

#include "app/report/cells.hpp"
#include "app/report/columns.hpp"
#include "app/report/table.hpp"

namespace slotq::report {
namespace {

std::string loud(const Json& verdict) { return verdict == "disagree" ? "DISAGREE" : figure(verdict, 0); }

std::string points_table(const Json& result, const std::vector<std::string>& metrics) {
  Columns columns(
      {"point", "load", "metric", "exact", "simulated", "std error", "less the first", "95% interval", "verdict"},
      "lrlrrrrll");
  std::string errors;
  for (const Json* point : points_of(result)) {
    std::string label = label_of(result, *point);
    if (point->contains("error")) errors += wrapped(label + ": " + figure((*point)["error"], 0), 2);
    for (const std::string& name : metrics) {
      const Json& entry = member(member(*point, "metrics"), name);
      if (entry.is_null()) continue;
      const Json& sim = member(entry, "sim");
      const Json& gap = member(member(*point, "differences"), name);
      const Json& ci = member(member(gap, "sim"), "ci");
      const bool first = !label.empty() || name == metrics.front();
      columns.add({std::exchange(label, ""), first ? figure(point->at("load"), 5) : "", name,
                   figure(member(entry, "exact"), 7), figure(member(sim, "estimate"), 6),
                   sim.contains("warning") ? "unreliable" : figure(member(sim, "std_error"), 2),
                   figure(gap.contains("exact") ? gap["exact"] : member(member(gap, "sim"), "estimate"), 5),
                   ci.is_array() ? figure(ci[0], 5) + " to " + figure(ci[1], 5) : "",
                   first ? loud(member(*point, "verdict")) : ""});
    }
  }
  return columns.text() + (errors.empty() ? "" : "\n" + errors);
}

std::string claims_table(const Json& result) {
  std::string text;
  for (const Json& claim : member(result, "claims")) {
    Columns columns({"point", "tail at", "claimed", "exact", "simulated", "off by", "relative error", "would detect",
                     "verdict", "note"},
                    "lrrrrrrrll");
    for (const Json& at : claim.at("points"))
      columns.add({label_of(result, at), figure(member(at, "at"), 9), figure(member(at, "claimed"), 7),
                   figure(member(at, "exact"), 7), figure(member(at, "simulated"), 6),
                   figure(member(at, "deviation"), 2), figure(member(at, "relative_error"), 2),
                   at.at("verdict") == "agree" ? figure(member(at, "resolution"), 2) : "", loud(at["verdict"]),
                   figure(member(at, "reason"), 0)});
    const char* outcome = claim.at("verdict") == "agree"   ? "holds"
                          : claim["verdict"] == "disagree" ? "FAILS"
                                                           : "is undecided";
    text += "\n" + wrapped(fmt::format("Claim {}: {}", outcome, figure(claim.at("claim"), 0)), 2) + columns.text();
  }
  return text;
}

std::string search_table(const Json& result) {
  Columns columns({"point", "best", "load", "objective", "margin", ""}, "llrrrl");
  for (const Json* point : points_of(result))
    columns.add({label_of(result, *point),
                 point->contains("error") ? "" : label_of({{"over", member(result, "searched")}}, *point),
                 figure(member(*point, "load"), 5), figure(member(*point, "objective"), 7),
                 point->value("margin", 0.0) > 0 ? figure((*point)["margin"], 2) : "",
                 point->contains("error")         ? figure((*point)["error"], 0).substr(0, 80)
                 : point->value("feasible", true) ? ""
                                                  : "infeasible"});
  if (!result.contains("best")) return columns.text();
  return columns.text() + "\n" +
         wrapped(fmt::format("Best: {}, with an objective of {}.", label_of(result, result["best"]),
                             figure(result["best"].at("objective"), 7)));
}

}  // namespace

std::vector<std::string> shown_metrics(const Json& result, const std::vector<std::string>& asked) {
  if (!asked.empty()) return asked;
  if (!member(result, "searched").empty()) return result["searched"];
  const std::vector<const Json*> points = points_of(result);
  const auto anywhere = [&](const char* name) {
    return std::any_of(points.begin(), points.end(),
                       [&](const Json* point) { return member(*point, "metrics").contains(name); });
  };
  if (anywhere("delay.high.mean") && anywhere("delay.low.mean")) return {"delay.high.mean", "delay.low.mean"};
  return {anywhere("delay.mean") ? "delay.mean" : "content.mean"};
}

std::string table_of(const Json& result, const std::vector<std::string>& metrics) {
  if (!result.contains("points")) return result_table(result) + claims_table(result);
  std::string text = result.contains("goal")
                         ? search_table(result)
                         : points_table(result, shown_metrics(result, metrics)) + claims_table(result);
  for (const Json& note : member(result, "notes")) text += wrapped("Note: " + figure(note, 0), 2);
  if (result.value("partial", false)) text += "CUT SHORT: not every point was finished.\n";
  if (!result.contains("verdict")) return text;
  return text + fmt::format("\nVerdict: {} (over all metrics and points; false-alarm rate at most {:g}%).\n",
                            loud(result["verdict"]), 100 * result.at("false_alarm_rate").get<double>());
}

}  // namespace slotq::report
