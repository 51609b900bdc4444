#include "app/report/study_json.hpp"

#include <fmt/core.h>

#include <utility>
#include "app/report/entries.hpp"

namespace slotq::report {
namespace {

Json differences_json(const study::Differences& differences) {
  Json json = Json::object();
  for (const auto& [name, value] : differences.exact) json[name]["exact"] = value;
  for (const auto& [name, estimate] : differences.simulated) json[name]["sim"] = estimate_json(estimate);
  return json;
}

Json outcome_json(const study::ClaimOutcome& outcome, const Params& grid, std::size_t index) {
  Json json{{"params", grid}, {"point", index}, {"verdict", study::name_of(outcome.verdict)}};
  for (const auto& [key, value] : {std::pair("claimed", outcome.claimed),
                                   {"exact", outcome.exact},
                                   {"simulated", outcome.simulated},
                                   {"std_error", outcome.std_error},
                                   {"deviation", outcome.deviation},
                                   {"resolution", outcome.resolution},
                                   {"checked_to", outcome.checked_to},
                                   {"relative_error", outcome.relative_error()}})
    if (value) json[key] = exact_number(*value);
  if (outcome.at)
    json["at"] = formula::is_whole(*outcome.at) ? Json(static_cast<std::int64_t>(*outcome.at)) : Json(*outcome.at);
  if (outcome.at_pmf) json["at_pmf"] = true;
  if (const std::optional<study::ClaimedCurve>& curve = outcome.curve)
    json["curve"] = {{"tail", curve->tail}, curve->grid.empty() ? Json{"pmf", curve->pmf} : Json{"grid", curve->grid}};
  if (!outcome.reason.empty()) json["reason"] = outcome.reason;
  return json;
}

Json claim_json(const study::CheckedClaim& claim) {
  Json json{{"claim", claim.text}, {"verdict", study::name_of(claim.verdict())}, {"points", Json::array()}};
  for (const auto& [index, point] : claim.points)
    json["points"].push_back(outcome_json(point.outcome, point.grid, index));
  if (const std::optional<study::Statement>& statement = claim.statement) {
    json["kind"] = study::name_of(statement->kind);
    json["about"] = statement->about;
    if (statement->half_unit > 0) json["rounded_to"] = 2 * statement->half_unit;
  }
  json["hints"] = claim.hints;
  return json;
}

// A check without a grid has the form of a run's result.
Json as_single_result(Json of_study) {
  Json only = std::move(of_study["points"][0]);
  only["quantities"] = std::move(of_study["quantities"]);
  if (of_study.contains("partial")) only["partial"] = true;
  return only;
}

std::vector<std::string> notes_on(const study::Optimum& optimum) {
  if (!optimum.best)
    return {optimum.summary.partial ? "The search was cut short before it found a feasible point."
                                    : "No point is feasible. Widen the grid or loosen the constraints."};
  std::vector<std::string> notes;
  if (!optimum.rivals.empty())
    notes.push_back(fmt::format("The simulation cannot separate the best point from {}. Raise the budget.",
                                counted(optimum.rivals.size(), "rival")));
  if (const std::optional<study::Score>& best = optimum.scores[*optimum.best]; best && best->doubtful)
    notes.emplace_back(
        "The simulation cannot confirm that the best point is feasible, or its error bars cannot be trusted. Raise the "
        "budget.");
  return notes;
}

}  // namespace

Json sweep_json(PointList points, const study::SweepResult& swept) {
  Json json = std::move(points).finish(swept.summary);
  for (const auto& [index, differences] : swept.differences)
    json["points"][index]["differences"] = differences_json(differences);
  return json;
}

Json check_json(PointList points, const study::CheckResult& checked) {
  Json json = std::move(points).finish(checked.summary);
  const double false_alarm_rate = json["false_alarm_rate"];
  if (json["over"].empty()) json = as_single_result(std::move(json));
  for (const study::CheckedClaim& claim : checked.claims) json["claims"].push_back(claim_json(claim));
  if (checked.summary.verdict) json["model_verdict"] = study::name_of(*checked.summary.verdict);
  json["verdict"] = study::name_of(checked.verdict());
  json["false_alarm_rate"] = false_alarm_rate;  // that of the whole check, where a single point had its own share
  return json;
}

Json optimum_json(PointList points, const study::Goal& goal, const study::Optimum& optimum) {
  Json json = std::move(points).finish(optimum.summary);
  json["goal"] = {{goal.maximize ? "maximize" : "minimize", goal.objective}, {"subject_to", goal.constraints}};
  for (std::size_t i = 0; i < optimum.scores.size(); ++i)
    if (const auto& score = optimum.scores[i])
      json["points"][i].update({{"objective", score->objective},
                                {"margin", score->margin},
                                {"feasible", score->feasible},
                                {"doubtful", score->doubtful}});
  json["notes"] = notes_on(optimum);
  if (!optimum.best) return json;
  Json best = json["points"][*optimum.best];
  best["rivals"] = Json::array();
  for (const std::size_t rival : optimum.rivals) best["rivals"].push_back(json["points"][rival]["params"]);
  json["best"] = std::move(best);
  return json;
}

OptimumList::OptimumList(const study::Sweep& plan, const study::Goal& goal, std::string param)
    : plan_(plan),
      goal_(goal),
      param_(std::move(param)),
      json_{{"over", {param_}},
            {"searched", Json::array()},
            {"seed", plan.options.simulate.seed},
            {"notes", Json::array()}} {
  for (const study::Axis& axis : plan.axes) json_["searched"].push_back(axis.name);
}

PointList& OptimumList::current_search() {
  if (!search_) search_.emplace(plan_, PointList::Distributions::never);
  return *search_;
}

void OptimumList::add_point(const study::Point& point) { current_search().add(point); }

void OptimumList::add_optimum(double value, const study::Optimum& optimum) {
  Json search = optimum_json(std::move(current_search()), goal_, optimum);
  search_.reset();
  json_["goal"] = search["goal"];
  json_["quantities"].update(search["quantities"]);
  for (const std::string& note : notes_on(optimum))
    json_["notes"].push_back(fmt::format("{} = {}: {}", param_, value, note));
  if (optimum.best) {
    json_["points"].push_back(std::move(search["best"]));
  } else {
    const char* error = optimum.summary.partial ? "the search was cut short" : "no point is feasible";
    json_["points"].push_back(Json{{"params", {{param_, value}}}, {"error", error}});
  }
}

Json OptimumList::finish(const study::Searches& searches) && {
  if (searches.summary.partial) json_["partial"] = true;
  // Most of the points are not shown, so only a disagreement among them is worth a verdict.
  if (searches.summary.verdict == study::Verdict::disagree) {
    json_["verdict"] = study::name_of(study::Verdict::disagree);
    json_["false_alarm_rate"] = searches.false_alarm_rate;
  }
  return std::move(json_);
}

}  // namespace slotq::report
