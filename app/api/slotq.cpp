#include "slotq/slotq.hpp"

#include <fmt/core.h>

#include "app/api/calls.hpp"
#include "app/command/commands.hpp"
#include "app/command/stored_result.hpp"
#include "app/report/study_table.hpp"
#include "io/classic_locale.hpp"
#include "sim/jobs/threads.hpp"

namespace slotq::api {

struct Result::State {
  command::Request request;
  study::Result result;
  Json json;
};

struct Access {
  static Model model(const ModelFile& file, const Model::Params& params) {
    Overrides overrides;
    for (const auto& [name, value] : params) overrides[name] = fmt::format("{}", value);
    return Model(std::make_shared<Model::State>(Model::State{file, params, read_model(file, overrides)}));
  }

  static Result result(const command::Request& request, study::Result result) {
    Json json = command::with_heading(request, report::to_json(result));
    return Result(std::make_shared<Result::State>(Result::State{request, std::move(result), std::move(json)}));
  }

  static Result perform(const std::string& name, const Model& model, const Options& options) {
    command::Invocation invocation;
    invocation.request = {.command = name, .models = {model.state_->file}};
    apply_params(model.state_->params, invocation);
    apply_options(options, invocation);
    std::optional<study::Result> found;
    sim::with_threads(invocation.threads, [&] { found = command::run_model(model.state_->model, invocation); });
    return result(invocation.request, std::move(found).value());
  }

  static Result compare(const Result& solved, const Result& simulated) {
    const ClassicLocale classic;
    const study::Result& exact = solved.state_->result;
    study::Result both = simulated.state_->result;
    if (!exact.exact || !both.simulated)
      throw InputError("compare() needs the result of solve() first, and that of simulate() second.");
    if (exact.model.source != both.model.source || exact.model.data_digest != both.model.data_digest)
      throw InputError("compare() was given the results of two different models. Use one Model for both.");
    both.exact = exact.exact;
    both.if_iid = exact.if_iid;
    both.solve_seconds = exact.solve_seconds;
    study::judge_sides(both);
    command::Request request = simulated.state_->request;
    request.command = "run";
    for (const std::string& flag : solved.state_->request.budget_flags)
      if (flag.starts_with("--tail-to=") || flag.starts_with("--work-limit=")) request.budget_flags.push_back(flag);
    return result(request, std::move(both));
  }
};

Model Model::load(const std::string& path, const Params& params) {
  return with_public_errors([&] { return Access::model(load_model_file(path), params); });
}

Model Model::parse(const std::string& text, const Params& params) {
  return with_public_errors([&] { return Access::model(model_file_of("", text), params); });
}

Model Model::build(const Json& description, const Params& params) {
  return parse(description.dump(-1, ' ', false, Json::error_handler_t::replace), params);
}

Model Model::with(const Params& params) const {
  Params all = params;
  all.insert(state_->params.begin(), state_->params.end());
  return with_public_errors([&] { return Access::model(state_->file, all); });
}

Model Model::measuring(const std::vector<std::string>& quantities) const {
  return with_public_errors([&] { return Access::model(with_measures(state_->file, quantities), state_->params); });
}

double Model::offered_load() const { return state_->model.load; }

std::optional<double> Result::exact(const std::string& metric) const {
  const auto& side = state_->result.exact;
  if (!side || !side->metrics.contains(metric)) return std::nullopt;
  return side->metrics.at(metric).value;
}

std::optional<Estimate> Result::simulated(const std::string& metric) const {
  const auto& side = state_->result.simulated;
  if (!side || !side->estimates.metrics.contains(metric)) return std::nullopt;
  const sim::Estimate& found = side->estimates.metrics.at(metric);
  return Estimate{found.value, found.std_error, found.low, found.high, found.warning};
}

std::optional<Verdict> Result::verdict() const {
  const auto& comparison = state_->result.comparison;
  if (!comparison) return std::nullopt;
  if (comparison->verdict == study::Verdict::agree) return Verdict::agree;
  return comparison->verdict == study::Verdict::disagree ? Verdict::disagree : Verdict::inconclusive;
}

const Json& Result::json() const { return state_->json; }

std::string Result::table() const {
  const ClassicLocale classic;
  return report::table_of(state_->json, {.way_to_all = "full_table()"});
}

std::string Result::full_table() const {
  const ClassicLocale classic;
  return report::table_of(state_->json, {.all = true});
}

Result simulate(const Model& model, const Options& options) {
  return with_public_errors([&] { return Access::perform("simulate", model, options); });
}

Result solve(const Model& model, const Options& options) {
  return with_public_errors([&] { return Access::perform("solve", model, options); });
}

Result compare(const Result& solved, const Result& simulated) { return Access::compare(solved, simulated); }

Result run(const Model& model, const Options& options) {
  return with_public_errors([&] { return Access::perform("run", model, options); });
}

}  // namespace slotq::api
