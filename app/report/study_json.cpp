#include "app/report/study_json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "model/catalogue.hpp"
#include "model/error.hpp"

namespace slotq::report {
namespace {

constexpr std::size_t most_points_with_lists = 200;

std::string worst_of(const std::string& first, const std::string& second) {
  for (const char* verdict : {"disagree", "inconclusive"})
    if (first == verdict || second == verdict) return verdict;
  return first.empty() ? second : first;
}

class PointList {
 public:
  explicit PointList(const study::Sweep& plan) : plan_(plan), points_(plan.size()) {}

  Json& add(const study::Point& point) {
    Json json = point.result ? to_json(*point.result) : Json{{"params", point.grid}};
    json.erase("model");
    quantities_.update(json.value("quantities", Json::object()));
    json.erase("quantities");
    if (points_.size() > most_points_with_lists) json.erase("distributions");
    if (!point.error.empty()) json["error"] = point.error;
    if (point.unstable_load) json["load"] = *point.unstable_load;
    if (plan_.models.size() > 1) json["variant"] = variant_name(point.model);
    for (const auto& [name, value] : point.grid) json["params"][name] = value;
    verdict_ = worst_of(verdict_, json.value("verdict", ""));
    return points_[point.index] = std::move(json);
  }

  [[nodiscard]] std::string variant_name(std::size_t model) const {
    const std::string stem = std::filesystem::path(plan_.models[model].path).stem();
    return stem.empty() ? fmt::format("model {}", model + 1) : stem;
  }

  Json finish(bool whole) {
    Json json{{"over", Json::array()}, {"seed", plan_.options.simulate.seed}};
    for (const study::Axis& axis : plan_.axes) json["over"].push_back(axis.name);
    if (!whole) json["partial"] = true;
    if (!verdict_.empty()) json["verdict"] = verdict_;
    json["false_alarm_rate"] = plan_.options.false_alarm_rate;
    json["quantities"] = quantities_;
    json["points"] = std::move(points_);
    return json;
  }

 private:
  const study::Sweep& plan_;
  std::vector<Json> points_;
  std::string verdict_;
  nlohmann::json quantities_ = nlohmann::json::object();  // of all the points, by name whatever their order
};

Json differences_json(const study::Result& first, const study::Result& second, const study::RunOptions& options) {
  Json json = Json::object();
  const Catalogue catalogue = catalogue_of(second.model);
  if (first.exact && second.exact)
    for (const auto& [name, known] : second.exact->metrics)
      if (first.exact->metrics.contains(name) && catalogue.is_average(name))
        json[name]["exact"] = known.value - first.exact->metrics.at(name).value;
  if (first.simulated && second.simulated && first.simulated->plan.slotted == second.simulated->plan.slotted)
    for (const auto& [name, gap] : study::paired_differences(first, second, options.simulate))
      json[name]["sim"] = estimate_json(gap);
  return json;
}

Json outcome_json(const study::ClaimOutcome& outcome, const Params& grid) {
  Json json{{"params", grid}, {"verdict", study::name_of(outcome.verdict)}};
  for (const auto& [key, value] : {std::pair("claimed", outcome.claimed),
                                   {"exact", outcome.exact},
                                   {"simulated", outcome.simulated},
                                   {"deviation", outcome.deviation},
                                   {"resolution", outcome.resolution},
                                   {"checked_to", outcome.checked_to}})
    if (value) json[key] = exact_number(*value);
  const double truth = outcome.exact.value_or(outcome.simulated.value_or(0));
  if (outcome.claimed && truth != 0 && std::isfinite(*outcome.claimed / truth))
    json["relative_error"] = *outcome.claimed / truth - 1;
  if (outcome.at) json["at"] = *outcome.at;
  if (!outcome.reason.empty()) json["reason"] = outcome.reason;
  return json;
}

void add_claims_of_file(const study::Sweep& plan, std::vector<study::Claim>& claims) {
  for (const Params& point : study::grid_points(plan.axes)) {
    std::vector<std::string> texts;
    try {
      texts = plan.model_at(0, point).claims;
    } catch (const InputError&) {
      if (plan.axes.empty()) throw;
      continue;
    }
    for (const std::string& text : texts) claims.push_back(study::parse_claim(text));
    return;
  }
}

}  // namespace

Json sweep_json(study::Sweep plan) {
  const std::size_t size = plan.size();
  plan.options.solve.distributions &= size <= most_points_with_lists;
  PointList points(plan);
  std::map<std::size_t, study::Result> kept;
  bool whole = study::sweep(plan, [&](study::Point& point) {
    points.add(point);
    if (plan.models.size() == 1 || !point.result) return;
    if (point.result->exact) point.result->exact->distributions.clear();
    if (point.result->simulated) point.result->simulated->estimates.distributions.clear();
    kept.emplace(point.index, *std::move(point.result));
  });
  Json json = points.finish(whole);
  const std::size_t grid = size / plan.models.size();
  for (const auto& [index, result] : kept) {
    if (index < grid || !kept.contains(index % grid) || !whole) continue;
    json["points"][index]["differences"] = differences_json(kept.at(index % grid), result, plan.options);
    whole = !is_raised(plan.options.simulate.stop);
  }
  if (!whole) json["partial"] = true;
  return json;
}

Json check_json(study::Sweep plan, std::vector<study::Claim> claims, double tolerance) {
  add_claims_of_file(plan, claims);
  if (claims.empty())
    throw InputError("there is no claim to check. Give --claim 'delay.mean=FORMULA', or \"claims\" in the model file.");
  // Half of the false-alarm rate goes to the claims, and half to the two sides of the model itself.
  const std::size_t size = plan.size();
  const double rate = std::exchange(plan.options.false_alarm_rate, plan.options.false_alarm_rate / 2);
  const double alpha = rate / 2 / static_cast<double>(size * claims.size());
  PointList points(plan);
  std::vector<std::map<std::size_t, Json>> outcomes(claims.size());
  std::vector<bool> applies(claims.size());
  const std::atomic<bool>* const stop = plan.options.simulate.stop;
  Deadline grace;  // shared by the points that a stop has cut short
  bool cut_short = false;
  const bool swept = study::sweep(plan, [&](study::Point& point) {
    points.add(point);
    if (!grace && is_raised(stop)) grace = study::end_of_grace();
    const StopScope stoppable(grace ? nullptr : stop, grace);
    for (std::size_t i = 0; point.result && i < claims.size(); ++i) {
      const study::ClaimOutcome outcome = study::check_claim(claims[i], *point.result, alpha, tolerance);
      applies[i] = applies[i] || outcome.applies;
      cut_short |= outcome.cut_short;
      outcomes[i][point.index] = outcome_json(outcome, point.grid);
    }
  });
  const bool whole = swept && !cut_short;
  Json json = points.finish(whole);
  std::string verdict = json.value("verdict", "") == "disagree" ? "disagree" : "";
  if (plan.axes.empty()) {
    Json only = std::move(json["points"][0]);
    only["quantities"] = std::move(json["quantities"]);
    json = std::move(only);
  }
  if (!whole) json["partial"] = true;
  for (std::size_t i = 0; i < claims.size(); ++i) {
    if (!applies[i] && !outcomes[i].empty() && whole && !plan.options.simulate.shard)
      throw InputError(fmt::format("the claim \"{}\" is about {}, but {}. See slotq run for what the model has.",
                                   claims[i].text, claims[i].name, outcomes[i].begin()->second.value("reason", "")));
    Json entry{{"claim", claims[i].text},
               {"verdict", outcomes[i].empty() ? "inconclusive" : "agree"},
               {"points", Json::array()}};
    for (auto& outcome : outcomes[i]) {
      entry["verdict"] = worst_of(entry["verdict"], outcome.second["verdict"]);
      entry["points"].push_back(std::move(outcome.second));
    }
    verdict = worst_of(verdict, entry["verdict"]);
    json["claims"].push_back(std::move(entry));
  }
  json["verdict"] = verdict;
  json["false_alarm_rate"] = rate;
  return json;
}

Json optimize_json(const study::Sweep& plan, const study::Goal& goal) {
  PointList points(plan);
  const study::Optimum optimum =
      study::optimize(plan, goal, [&](study::Point& point) { points.add(point).erase("distributions"); });
  Json json = points.finish(optimum.whole);
  json["goal"] = {{goal.maximize ? "maximize" : "minimize", goal.objective}, {"subject_to", goal.constraints}};
  for (std::size_t i = 0; i < optimum.scores.size(); ++i)
    if (const auto& score = optimum.scores[i])
      json["points"][i].update({{"objective", score->objective},
                                {"margin", score->margin},
                                {"feasible", score->feasible},
                                {"doubtful", score->doubtful}});
  json["notes"] = Json::array();
  if (!optimum.best) {
    json["notes"].push_back(optimum.whole ? "No point is feasible. Widen the grid or loosen the constraints."
                                          : "The search was cut short before it found a feasible point.");
    return json;
  }
  Json best = json["points"][*optimum.best];
  best["rivals"] = Json::array();
  for (const std::size_t rival : optimum.rivals) best["rivals"].push_back(json["points"][rival]["params"]);
  if (!optimum.rivals.empty())
    json["notes"].push_back(fmt::format(
        "The simulation cannot separate the best point from {} other(s). Raise the budget.", optimum.rivals.size()));
  if (best["doubtful"])
    json["notes"].push_back(
        "The simulation cannot confirm that the best point is feasible, or its error bars cannot be trusted. Raise the "
        "budget.");
  json["best"] = std::move(best);
  return json;
}

Json optima_json(study::Sweep plan, const study::Goal& goal, const study::Axis& for_each) {
  Json json{{"over", {for_each.name}},
            {"searched", Json::array()},
            {"seed", plan.options.simulate.seed},
            {"notes", Json::array()}};
  for (const study::Axis& axis : plan.axes) json["searched"].push_back(axis.name);
  plan.options.false_alarm_rate /= static_cast<double>(for_each.values.size());
  plan.axes.insert(plan.axes.begin(), for_each);
  static_cast<void>(plan.size());  // refuses too large a grid
  for (const double value : for_each.values) {
    plan.axes.front().values = {value};
    Json search = optimize_json(plan, goal);
    json["goal"] = search["goal"];
    json["quantities"].update(search["quantities"]);
    if (search.contains("partial")) json["partial"] = true;
    if (search.value("verdict", "") == "disagree")
      json.update({{"verdict", "disagree"}, {"false_alarm_rate", search["false_alarm_rate"]}});
    for (const Json& note : search["notes"])
      json["notes"].push_back(fmt::format("{} = {}: {}", for_each.name, value, note.get<std::string>()));
    json["points"].push_back(
        search.contains("best")
            ? search["best"]
            : Json{{"params", {{for_each.name, value}}},
                   {"error", search.contains("partial") ? "the search was cut short" : "no point is feasible"}});
  }
  return json;
}

}  // namespace slotq::report
