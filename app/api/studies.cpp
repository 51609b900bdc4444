#include <fmt/format.h>
#include "app/api/calls.hpp"
#include "app/command/commands.hpp"
#include "app/report/cells.hpp"
#include "app/report/study_table.hpp"

namespace slotq::api {

struct Study::State {
  Json json;
  std::vector<Point> points{};
  std::vector<Claim> claims{};
  std::optional<Point> best{};
};

namespace {

using report::member;
using Settings = std::vector<std::pair<std::string, std::string>>;  // flags and their values

std::optional<Verdict> verdict_in(const Json& part, const std::string& key = "verdict") {
  if (!part.contains(key)) return std::nullopt;
  if (part[key] == "agree") return Verdict::agree;
  return part[key] == "disagree" ? Verdict::disagree : Verdict::inconclusive;
}

Point point_from(const Json& json) {
  Point point;
  point.params = json.at("params").get<Model::Params>();
  point.error = json.value("error", "");
  point.verdict = verdict_in(json);
  if (json.contains("objective")) point.objective = json["objective"].get<double>();
  point.feasible = json.value("feasible", point.error.empty());
  for (const auto& metric : member(json, "metrics").items()) {
    if (const Json& exact = member(metric.value(), "exact"); !exact.is_null())
      point.exact[metric.key()] = exact.is_number() ? exact.get<double>() : INFINITY;
    if (const Json& sim = member(metric.value(), "sim"); !sim.is_null())
      point.simulated[metric.key()] = {sim.at("estimate"), sim.at("std_error"), sim.at("ci").at(0), sim["ci"].at(1),
                                       sim.value("warning", "")};
  }
  return point;
}

}  // namespace

struct StudyAccess {
  static Study perform(const std::string& name, const std::vector<Model>& models, const Grid& over,
                       const Settings& settings, const Options& options) {
    return with_public_errors([&] {
      command::Invocation invocation;
      invocation.request.command = name;
      invocation.json = true;
      for (const Model& model : models) {
        invocation.request.models.push_back(model.state_->file);
        // --set would hold for all the models, so each of several has its own params in its text.
        if (models.size() > 1) invocation.request.models.back().text = model.state_->model.source;
      }
      if (models.size() == 1) apply_params(models.front().state_->params, invocation);
      for (const Axis& axis : over)
        give_flag("--over", fmt::format("{}={}", axis.param, fmt::join(axis.values, ",")), invocation);
      for (const auto& [flag, value] : settings) give_flag(flag, value, invocation);
      apply_options(options, invocation);
      command::measure_what_is_named(invocation);
      return study_from(command::perform(invocation));
    });
  }

  static Study study_from(Json result) {
    auto state = std::make_shared<Study::State>();
    state->json = std::move(result);
    const Json& json = state->json;
    for (const Json* point : report::points_of(json)) state->points.push_back(point_from(*point));
    if (json.contains("claims") && !json.contains("points"))
      state->points.front().verdict = verdict_in(json, "model_verdict");
    for (const Json& claim : member(json, "claims"))
      state->claims.push_back(
          {claim.at("claim"), verdict_in(claim).value(), claim.at("hints").get<std::vector<std::string>>()});
    if (json.contains("best")) state->best = point_from(json["best"]);
    return Study(std::move(state));
  }
};

const std::vector<Point>& Study::points() const { return state_->points; }

const std::vector<Claim>& Study::claims() const { return state_->claims; }

const std::optional<Point>& Study::best() const { return state_->best; }

std::optional<Verdict> Study::verdict() const { return verdict_in(state_->json); }

const Json& Study::json() const { return state_->json; }

std::string Study::table() const {
  const ClassicLocale classic;
  return report::table_of(state_->json, {.way_to_all = "full_table()"});
}

std::string Study::full_table() const {
  const ClassicLocale classic;
  return report::table_of(state_->json, {.all = true});
}

Study sweep(const Model& model, const Grid& over, const Options& options) {
  return StudyAccess::perform("sweep", {model}, over, {}, options);
}

Study sweep(const std::vector<Model>& models, const Grid& over, const Options& options) {
  return StudyAccess::perform("sweep", models, over, {}, options);
}

Study check(const Model& model, const std::vector<std::string>& claims, const Grid& over, const Options& options) {
  Settings settings;
  for (const std::string& claim : claims) settings.emplace_back("--claim", claim);
  return StudyAccess::perform("check", {model}, over, settings, options);
}

Study optimize(const Model& model, const Grid& over, const Goal& goal, const Options& options) {
  Settings settings;
  if (!goal.maximize.empty()) settings.emplace_back("--maximize", goal.maximize);
  if (!goal.minimize.empty()) settings.emplace_back("--minimize", goal.minimize);
  for (const std::string& constraint : goal.subject_to) settings.emplace_back("--subject-to", constraint);
  return StudyAccess::perform("optimize", {model}, over, settings, options);
}

}  // namespace slotq::api
