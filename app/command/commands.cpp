#include "app/command/commands.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "app/command/flags.hpp"
#include "app/command/stored_result.hpp"
#include "app/report/study_json.hpp"
#include "model/error.hpp"
#include "model/expression.hpp"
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

report::Json compute_run(const Invocation& invocation) {
  const StopScope stoppable(invocation.run.simulate.stop);
  const Model model =
      read_model(with_measures(invocation.request.models.front(), invocation.measure), invocation.overrides);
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
  study::Sweep plan{invocation.request.models, invocation.overrides, invocation.axes, run_options(invocation)};
  for (ModelFile& file : plan.models) {
    file = with_measures(file, invocation.measure);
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

void measure_what_is_named(Invocation& invocation) {
  std::vector<std::string> names = invocation.shown.names;
  for (const study::Claim& claim : invocation.claims) names.push_back(claim.name);
  if (const auto& precision = invocation.run.simulate.budget.precision) names.push_back(precision->metric);
  const std::vector<std::string> in_goal = study::names_in(invocation.goal);
  // A name without a full stop is a param there, since a quantity is no number.
  std::copy_if(in_goal.begin(), in_goal.end(), std::back_inserter(names),
               [](const std::string& name) { return !is_param_name(name); });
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
