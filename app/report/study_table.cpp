#include "app/report/study_table.hpp"

#include <algorithm>
#include <set>

#include "app/report/cells.hpp"
#include "app/report/columns.hpp"
#include "app/report/table.hpp"

namespace slotq::report {
namespace {

// The longer message is in the JSON.
constexpr std::size_t longest_error_in_a_row = 80;

const char* claim_outcome(const Json& verdict) {
  if (verdict == "agree") return "holds";
  return verdict == "disagree" ? "FAILS" : "is undecided";
}

std::string search_remark(const Json& point) {
  if (point.contains("error")) return formatted(point["error"], 0).substr(0, longest_error_in_a_row);
  return point.value("feasible", true) ? "" : "infeasible";
}

std::string points_table(const Json& result, const std::vector<std::string>& metrics) {
  Columns columns(
      {"point", "load", "metric", "exact", "simulated", "std error", "less the first", "95% interval", "verdict"},
      "lrlrrrrll");
  std::string errors;
  for (const Json* point : points_of(result)) {
    std::string label = label_of(result, *point);
    if (point->contains("error")) errors += wrapped(label + ": " + formatted((*point)["error"], 0), 2);
    for (const std::string& name : metrics) {
      const Json& entry = metric_entry(*point, name);
      if (entry.is_null()) continue;
      const Json& sim = member(entry, "sim");
      const Json& gap = member(member(*point, "differences"), name);
      const Json& ci = member(member(gap, "sim"), "ci");
      const bool first = !label.empty() || name == metrics.front();
      columns.add({label, first ? formatted(point->at("load"), 5) : "", name, formatted(member(entry, "exact"), 7),
                   formatted(member(sim, "estimate"), 6),
                   sim.contains("warning") ? "unreliable" : formatted(member(sim, "std_error"), 2),
                   formatted(gap.contains("exact") ? gap["exact"] : member(member(gap, "sim"), "estimate"), 5),
                   ci.is_array() ? formatted(ci[0], 5) + " to " + formatted(ci[1], 5) : "",
                   first ? verdict_text(member(*point, "verdict")) : ""});
      label.clear();
    }
  }
  return columns.text() + (errors.empty() ? "" : "\n" + errors);
}

std::string how_it_was_read(const Json& claim) {
  if (!claim.contains("rounded_to")) return "";
  return fmt::format("It is read as a printed value, rounded to {:g}, since no tolerance was given.\n",
                     claim["rounded_to"].get<double>());
}

std::string claims_table(const Json& result) {
  std::string text;
  for (const Json& claim : member(result, "claims")) {
    Columns columns({"point", "tail at", "pmf at", "claimed", "exact", "simulated", "off by", "relative error",
                     "would detect", "verdict", "note"},
                    "lrrrrrrrrll");
    for (const Json& at : claim.at("points"))
      columns.add({label_of(result, at), at.contains("at_pmf") ? "" : formatted(member(at, "at"), 9),
                   at.contains("at_pmf") ? formatted(member(at, "at"), 9) : "", formatted(member(at, "claimed"), 7),
                   formatted(member(at, "exact"), 7), formatted(member(at, "simulated"), 6),
                   formatted(member(at, "deviation"), 2), formatted(member(at, "relative_error"), 2),
                   at.at("verdict") == "agree" ? formatted(member(at, "resolution"), 2) : "",
                   verdict_text(at["verdict"]), formatted(member(at, "reason"), 0)});
    text +=
        "\n" +
        wrapped(fmt::format("Claim {}: {}", claim_outcome(claim.at("verdict")), formatted(claim.at("claim"), 0)), 2) +
        how_it_was_read(claim) + columns.text();
    for (const Json& hint : member(claim, "hints")) text += wrapped("Hint: " + formatted(hint, 0), 2);
  }
  return text;
}

// The last lines of a check. The model's own two sides have a say in its verdict, so they get a line too.
std::string verdict_on_claims(const Json& result) {
  const Json& claims = result.at("claims");
  const auto count = [&](const char* verdict) {
    return std::count_if(claims.begin(), claims.end(),
                         [&](const Json& claim) { return claim.at("verdict") == verdict; });
  };
  const std::string of_model = verdict_text(member(result, "model_verdict"));
  return fmt::format("\n{}Verdict: {} (claims: {} held, {} failed, {} undecided; false-alarm rate at most {:g}%).\n",
                     of_model.empty() ? "" : fmt::format("The model's own exact and simulated sides: {}.\n", of_model),
                     verdict_text(result.at("verdict")), count("agree"), count("disagree"), count("inconclusive"),
                     100 * result.at("false_alarm_rate").get<double>());
}

std::string search_table(const Json& result) {
  Columns columns({"point", "best", "load", "objective", "margin", ""}, "llrrrl");
  for (const Json* point : points_of(result))
    columns.add({label_of(result, *point),
                 point->contains("error") ? "" : label_of({{"over", member(result, "searched")}}, *point),
                 formatted(member(*point, "load"), 5), formatted(member(*point, "objective"), 7),
                 point->value("margin", 0.0) > 0 ? formatted((*point)["margin"], 2) : "", search_remark(*point)});
  if (!result.contains("best")) return columns.text();
  return columns.text() + "\n" +
         wrapped(fmt::format("Best: {}, with an objective of {}.", label_of(result, result["best"]),
                             formatted(result["best"].at("objective"), 7)));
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
  if (!result.contains("points"))
    return result_table(result) + (result.contains("claims") ? claims_table(result) + verdict_on_claims(result) : "");
  std::string text = result.contains("goal")
                         ? search_table(result)
                         : points_table(result, shown_metrics(result, metrics)) + claims_table(result);
  std::set<std::string> sources;
  for (const Json* point : points_of(result))
    if (const std::string source = source_of_trace(*point); !source.empty() && sources.insert(source).second)
      text += wrapped(source, 2);
  for (const Json& note : member(result, "notes")) text += wrapped("Note: " + formatted(note, 0), 2);
  if (result.value("partial", false)) text += "CUT SHORT: not every point was finished.\n";
  if (result.contains("claims")) return text + verdict_on_claims(result);
  if (!result.contains("verdict")) return text;
  return text + fmt::format("\nVerdict: {} (over all metrics and points; false-alarm rate at most {:g}%).\n",
                            verdict_text(result["verdict"]), 100 * result.at("false_alarm_rate").get<double>());
}

}  // namespace slotq::report
