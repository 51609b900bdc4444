#include "app/command/commands.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "app/command/flags.hpp"
#include "app/command/stored_result.hpp"
#include "app/report/study_json.hpp"
#include "app/study/unknown_names.hpp"
#include "model/data/data_cache.hpp"
#include "model/error.hpp"
#include "model/formula/expression.hpp"
#include "model/further_quantities.hpp"
#include "model/spelling.hpp"
#include "model/stop.hpp"
#include "sim/jobs/threads.hpp"
#include "sim/slotted/sample_path.hpp"

namespace slotq::command {
namespace {

void check_length_flag(const Request& request, const Model& model) {
  const bool slotted = model.slotted() != nullptr;
  for (const std::string& flag : request.budget_flags)
    if (flag.starts_with(slotted ? "--duration=" : "--slots="))
      throw InputError(fmt::format("{} does not fit a model in {} time. Use {}.", flag,
                                   slotted ? "slotted" : "continuous", slotted ? "--slots" : "--duration"));
}

study::RunOptions run_options(const Invocation& invocation) {
  study::RunOptions options = invocation.run;
  options.simulate.schedules = invocation.request.schedules.get();
  return options;
}

Expression shown_formula(const std::string& text, const Definitions& definitions) {
  try {
    return {text, definitions};
  } catch (const InputError& error) {
    throw InputError(fmt::format("--show \"{}\" {}.", text, error.what()));
  }
}

// A slip in the goal or in a formula of --show must end the command before any work. With several models, a name may be
// another's.
void require_known_names(const Invocation& invocation, const study::Sweep& plan) {
  if (plan.models.size() > 1 || (invocation.shown.names.empty() && invocation.goal.objective.empty())) return;
  const std::optional<Model> model = study::first_valid_model(plan);
  if (!model) return;
  const study::Inputs inputs = formula::inputs_of(*model);
  const auto require = [&](const std::string& subject, std::vector<formula::Call> observed) {
    std::erase_if(observed, [](const formula::Call& call) { return call.name.starts_with("approximate."); });
    try {
      study::require_known(observed, plan, *model);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{} {}.", subject, error.what()));
    }
  };
  if (!invocation.goal.objective.empty())
    require("the objective or a constraint", study::Scorer(invocation.goal, model->definitions).observed(inputs));
  for (const std::string& text : invocation.shown.names) {
    const Expression expression = shown_formula(text, model->definitions);
    const bool is_one_name = expression.program().root.kind == formula::Term::Kind::name;
    if (!is_one_name || study::has_synonym(text))
      require(fmt::format("--show \"{}\"", text), study::observed_in(expression, inputs));
  }
}

// The metrics that the outputs of a study will read of its exact side, or nothing if they may read distributions too.
// Those are also compared with the simulated ones, and are part of the JSON and the CSV of a small study.
std::optional<std::vector<std::string>> metrics_for_output(const Invocation& invocation, const study::Sweep& plan) {
  const bool is_stored = invocation.json || !invocation.output.empty() || !invocation.csv.empty();
  const bool shows_all = invocation.all || !invocation.page.empty();
  if (plan.size() > study::most_points_with_distributions) return std::vector<std::string>();
  if (invocation.run.simulated || is_stored || shows_all || invocation.shown.pmf || plan.axes.empty())
    return std::nullopt;
  if (invocation.shown.names.empty()) return {{"delay.mean", "delay.high.mean", "delay.low.mean"}};
  const bool has_pictures = !invocation.plots.empty();
  std::vector<std::string> metrics;
  for (const std::string& text : invocation.shown.names)
    for (const formula::Call& call : study::observed_in(shown_formula(text, definitions_in(plan.models.front())), {})) {
      // Any other name may be that of a quantity, whose distribution a picture would show.
      const bool is_moment = call.name.ends_with(".mean") || call.name.ends_with(".variance");
      if (call.arguments > 0 || (!is_moment && has_pictures)) return std::nullopt;
      metrics.push_back(call.name);
    }
  return metrics;
}

report::Json compute_run(const Invocation& invocation) {
  const StopScope stoppable(invocation.run.simulate.stop);
  const Model model = read_model(models_of(invocation).front(), invocation.overrides);
  if (!invocation.shown.names.empty())
    require_known_names(invocation, {models_of(invocation), invocation.overrides, {}, run_options(invocation)});
  const auto path = invocation.path_slots > 0
                        ? sim::sample_path(model, invocation.run.simulate.seed, invocation.path_slots)
                        : std::vector<std::int64_t>();
  report::Json json = report::to_json(run_model(model, invocation));
  if (!path.empty()) json["sample_path"] = path;
  return json;
}

study::Sweep sweep_of(const Invocation& invocation) {
  const StopScope stoppable(invocation.run.simulate.stop);
  if (invocation.request.models.empty()) throw InputError("there is no model to run. Give one or more.");
  if (!invocation.run.exact && !invocation.run.simulated)
    throw InputError("--exact-only and --sim-only leave nothing to do. Give one of them.");
  study::Sweep plan{models_of(invocation), invocation.overrides, invocation.axes, run_options(invocation)};
  for (const ModelFile& file : plan.models) {
    std::optional<Model> model;
    try {
      model = read_model(file);
    } catch (const InputError&) {
      continue;  // the grid may mend it, and otherwise the sweep reports it
    }
    check_length_flag(invocation.request, *model);
    if (model->has_trace() && !invocation.run.simulated)
      throw InputError("--exact-only leaves nothing to do, since no exact method covers a trace. Leave it out.");
  }
  require_known_names(invocation, plan);
  plan.options.only_metrics = metrics_for_output(invocation, plan);
  return plan;
}

report::Json compute_sweep(const Invocation& invocation) {
  const study::Sweep plan = sweep_of(invocation);
  report::PointList points(plan);
  const study::SweepResult swept = study::sweep(plan, points.visitor());
  return report::sweep_json(std::move(points), swept);
}

report::Json compute_check(const Invocation& invocation) {
  const study::Sweep plan = sweep_of(invocation);
  report::PointList points(plan);
  const study::CheckResult checked = study::check(plan, invocation.claims, invocation.tolerance, points.visitor());
  return report::check_json(std::move(points), checked);
}

report::Json compute_optima(const study::Sweep& plan, const study::Goal& goal, const study::Axis& for_each) {
  report::OptimumList optima(plan, goal, for_each.name);
  const study::Searches searches = study::optimize_for_each(
      plan, goal, for_each, [&](const study::Point& point) { optima.add_point(point); },
      [&](double value, const study::Optimum& optimum) { optima.add_optimum(value, optimum); });
  return std::move(optima).finish(searches);
}

report::Json compute_optimum(const Invocation& invocation) {
  if (invocation.goal.objective.empty())
    throw InputError("slotq optimize needs an objective. Give --maximize or --minimize with a formula.");
  const study::Sweep plan = sweep_of(invocation);
  if (invocation.for_each) return compute_optima(plan, invocation.goal, *invocation.for_each);
  report::PointList points(plan, report::PointList::Distributions::never);
  const study::Optimum optimum = study::optimize(plan, invocation.goal, points.visitor());
  return report::optimum_json(std::move(points), invocation.goal, optimum);
}

}  // namespace

const std::vector<Command>& commands() {
  // The three take the same flags, so that one command line serves them all.
  constexpr unsigned usual = model_flags | exact_flags | simulation_flags | machine_flags | output_flags;
  static const std::vector<Command> all{
      {"run", "MODEL", "Simulate and solve a model, and compare the two", usual, compute_run},
      {"solve", "MODEL", "Give the exact side alone", usual, compute_run},
      {"simulate", "MODEL", "Give the simulated side alone", usual, compute_run},
      {"sweep", "MODEL...", "Run models at every point of a grid, side by side", usual | grid_flags, compute_sweep},
      {"check", "MODEL", "Test your own formulas", usual | grid_flags | claim_flags, compute_check},
      {"optimize", "MODEL", "Find the best point of a grid", usual | grid_flags | goal_flags, compute_optimum},
      {"merge", "RESULT...", "Join the shards of one job", machine_flags | output_flags},
      {"rerun", "RESULT", "Run the job that a stored result records", machine_flags | output_flags},
      {"show", "RESULT", "Show a stored result, without simulating again", output_flags},
      {"examples", "[NAME]", "List the example models, or print one", 0},
  };
  return all;
}

std::vector<ModelFile> models_of(const Invocation& invocation) {
  std::vector<ModelFile> files;
  for (const ModelFile& file : invocation.request.models) {
    files.push_back(with_helpers(with_measures(file, invocation.measure), invocation.helpers));
    files.back().cache = std::make_shared<DataCache>();
  }
  return files;
}

void measure_what_is_named(Invocation& invocation) {
  if (invocation.request.models.empty()) return;
  const ModelFile file = with_helpers(invocation.request.models.front(), invocation.helpers);
  const Definitions definitions = definitions_in(file);
  std::vector<std::string> names;
  // In a formula a name ends with its statistic. One without a full stop is a param there, since a quantity is no
  // number.
  const auto add_from_formula = [&](const std::string& name) {
    if (!is_param_name(name)) names.push_back(study::quantity_in(name) + ".mean");
  };
  for (const std::string& text : invocation.shown.names) {
    const Expression expression = shown_formula(text, definitions);
    if (expression.program().root.kind == formula::Term::Kind::name) names.push_back(text);
    for (const formula::Call& call : study::observed_in(expression, {})) add_from_formula(call.name);
  }
  std::vector<study::Claim> claims = invocation.claims;
  if (invocation.request.command == "check")
    for (const std::string& text : claims_in(file)) claims.push_back(study::parse_claim(text));
  for (const study::Claim& claim : claims)
    for (const std::string& name : study::names_in(claim, definitions)) add_from_formula(name);
  if (const auto& precision = invocation.run.simulate.budget.precision) names.push_back(precision->metric);
  if (!invocation.goal.objective.empty())
    for (const formula::Call& call : study::Scorer(invocation.goal, definitions).observed({}))
      add_from_formula(call.name);
  for (const std::string& name : names) {
    const auto is_axis = [&](const study::Axis& axis) { return axis.name == name; };
    const std::string quantity = further_quantity_named_in(name);
    if (quantity.empty() || std::any_of(invocation.axes.begin(), invocation.axes.end(), is_axis)) continue;
    if (std::find(invocation.measure.begin(), invocation.measure.end(), quantity) == invocation.measure.end())
      apply_flag(flag_named("--measure", invocation), quantity, invocation);
  }
}

report::Json perform(const Invocation& invocation) {
  report::Json body;
  sim::with_threads(invocation.threads, [&] { body = command_named(invocation.request.command).compute(invocation); });
  return with_heading(invocation.request, std::move(body));
}

study::Result run_model(const Model& model, const Invocation& invocation) {
  check_length_flag(invocation.request, model);
  study::RunOptions options = run_options(invocation);
  options.exact = invocation.request.command != "simulate";
  options.simulated = invocation.request.command != "solve";
  study::Result result = study::run(model, options);
  if (!options.simulated && result.exact) study::require_more_than_conservation(model, *result.exact);
  return result;
}

const Command& command_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(
      fmt::format("\"{}\" is no command. {}The commands are: {}.", name, did_you_mean(name, names), comma_list(names)));
}

}  // namespace slotq::command
