#include "app/command/flags.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string.hpp>
#include <charconv>
#include <cmath>

#include <random>
#include "app/command/commands.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::command {
namespace {

using Scope = Flag::Scope;
using Value = const FlagValue&;

// Each of these is far beyond any real use, and refuses a slip of the keyboard before it exhausts the machine.
constexpr std::int64_t most_replications = 1'000'000'000'000;
constexpr std::int64_t most_shards = 1'000'000;
constexpr std::int64_t most_path_slots = 1'000'000;
constexpr std::int64_t most_threads = 4096;

template <class Number>
bool parse_all(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

void set_param(Invocation& call, Value value) {
  const std::size_t equals = value.text.find('=');
  if (equals == std::string::npos || equals == 0) value.refuse("NAME=VALUE, such as rho=0.8");
  call.overrides[value.text.substr(0, equals)] = value.text.substr(equals + 1);
}

void add_helper(Invocation& call, Value value) {
  const std::size_t equals = value.text.find('=');
  if (equals == std::string::npos || equals == 0) value.refuse("NAME=FORMULA, such as r=1-rho or A(z)=exp(rho*(z-1))");
  call.helpers.push_back(value.text);
}

void add_measures(Invocation& call, Value value) {
  std::vector<std::string> names;
  boost::split(names, value.text, boost::is_any_of(","));
  for (const std::string& name : names) call.measure.push_back(boost::trim_copy(name));
}

void set_seed(Invocation& call, Value value) {
  call.seed_is_picked = lower_case(value.text) == "random";
  if (call.seed_is_picked) {
    call.run.simulate.seed = std::random_device()();  // 32 bits are easy to copy, and any JSON reader keeps them
  } else if (!parse_all(value.text, call.run.simulate.seed)) {
    value.refuse("a whole number from 0 to 2^64 - 1, or random");
  }
}

void set_length(Invocation& call, Value value) { call.run.simulate.budget.length = value.number(); }

sim::Precision& precision_of(Invocation& call) {
  std::optional<sim::Precision>& precision = call.run.simulate.budget.precision;
  return precision ? *precision : precision.emplace();
}

void set_precision_metric(Invocation& call, Value value) {
  if (!call.run.simulate.budget.precision) value.refuse("given together with --precision");
  precision_of(call).metric = value.text;
}

sim::Rare& rare_for(Invocation& call, Value value) {
  if (!call.run.simulate.rare) value.refuse("given together with --rare");
  return *call.run.simulate.rare;
}

void set_rare_method(Invocation& call, Value value) {
  if (value.text != "auto" && value.text != "tilting" && value.text != "splitting")
    value.refuse("auto, tilting or splitting");
  const sim::RareMethod method = value.text == "tilting" ? sim::RareMethod::tilting : sim::RareMethod::splitting;
  rare_for(call, value).method = value.text == "auto" ? std::nullopt : std::optional(method);
}

void set_engine(Invocation& call, Value value) {
  if (value.text != "auto" && value.text != "reference") value.refuse("auto or reference");
  call.run.simulate.engine.reference = value.text == "reference";
}

void set_shard(Invocation& call, Value value) {
  const std::string_view text = value.text;
  const std::size_t slash = text.find('/');
  sim::Shard shard;
  if (slash == std::string::npos || !parse_all(text.substr(0, slash), shard.index) ||
      !parse_all(text.substr(slash + 1), shard.count) || shard.index < 1 || shard.index > shard.count ||
      shard.count > most_shards)
    value.refuse("I/N with I from 1 to N and N at most a million, such as 3/8");
  call.run.simulate.shard = shard;
}

void set_time_limit(Invocation& call, Value value) {
  if (value.number() <= 0) value.refuse("a number of seconds above 0");
  call.time_limit = value.number();
}

void set_tolerance(Invocation& call, Value value) {
  call.tolerance = value.number();
  if (value.number() < 0 || value.number() >= 1) value.refuse("from 0 to below 1, such as 1e-4");
}

void set_objective(Invocation& call, Value value) {
  if (!call.goal.objective.empty()) value.refuse("the only objective");
  call.goal.objective = value.text;
  call.goal.maximize = value.flag == "--maximize";
}

void add_plot(Invocation& call, Value value) {
  const std::string name = lower_case(value.text);
  if (!name.ends_with(".svg") && !name.ends_with(".png") && !name.ends_with(".pdf") && !name.ends_with(".gp"))
    value.refuse("a file ending in .svg, .png, .pdf or .gp");
  call.plots.push_back(value.text);
}

std::pair<double, double> range_of(Value value) {
  const std::string_view text = value.text;
  const std::size_t colon = text.find(':');
  std::pair<double, double> range;
  if (colon == std::string::npos || !parse_all(text.substr(0, colon), range.first) ||
      !parse_all(text.substr(colon + 1), range.second) || !(range.first < range.second) ||
      !std::isfinite(range.second - range.first))
    value.refuse("LOW:HIGH with LOW below HIGH, such as 0:100");
  return range;
}

void set_y_scale(Invocation& call, Value value) {
  if (value.text != "log" && value.text != "linear") value.refuse("log or linear");
  call.shown.is_logarithmic = value.text == "log";
}

const std::string& file_name(Value value) {
  if (value.text.empty()) value.refuse("the name of a file");
  return value.text;
}

}  // namespace

void FlagValue::refuse(const std::string& form) const {
  throw InputError(fmt::format("{} is \"{}\", but it must be {}.", flag, text, form));
}

double FlagValue::number() const {
  double value = 0;
  if (!parse_all(text, value) || !std::isfinite(value)) refuse("a number, such as 0.01 or 1e9");
  return value;
}

std::int64_t FlagValue::whole(std::int64_t least, std::int64_t most) const {
  double value = 0;
  if (!parse_all(text, value) || value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most))
    refuse(fmt::format("a whole number from {} to {:g}", least, static_cast<double>(most)));
  return static_cast<std::int64_t>(value);
}

bool FlagValue::is_on() const {
  const std::string word = lower_case(text);
  if (word.empty() || word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  double value = 0;
  if (!parse_all(text, value) || (value != 0 && value != 1)) refuse("true or false, or be given without a value");
  return value == 1;
}

const std::vector<Flag>& flags() {
  static const std::vector<Flag> all{
      {"--set", "NAME=VALUE", model_flags, Scope::model, "Replace a param; repeatable", set_param},
      {"--define", "NAME=FORMULA", model_flags, Scope::model,
       "Add a helper for formulas, such as A(z)=exp(rho*(z-1)); repeatable", add_helper},
      {"--measure", "NAME", model_flags, Scope::model,
       "Also report a further quantity, such as wait or age; repeatable", add_measures},
      {"--over", "NAME=VALUES", grid_flags, Scope::budget, "Sweep a param, as rho=0.1:0.9:0.1 or N=1,3,5; repeatable",
       [](Invocation& call, Value value) { call.axes.push_back(study::parse_axis(value.text)); }},
      {"--exact-only", "", grid_flags, Scope::budget, "Do not simulate",
       [](Invocation& call, Value) { call.run.simulated = false; }},
      {"--sim-only", "", grid_flags, Scope::budget, "Do not solve",
       [](Invocation& call, Value) { call.run.exact = false; }},
      {"--claim", "NAME=FORMULA", claim_flags, Scope::budget,
       "A formula for a metric, for QUANTITY.pgf in z, or for QUANTITY.tail or .pmf in n; repeatable",
       [](Invocation& call, Value value) { call.claims.push_back(study::parse_claim(value.text)); }},
      {"--tolerance", "R", claim_flags, Scope::budget,
       "The relative error that a claim may have (1e-6, or a decimal's rounding)", set_tolerance},
      {"--maximize", "FORMULA", goal_flags, Scope::budget, "The objective, over metrics and params", set_objective},
      {"--minimize", "FORMULA", goal_flags, Scope::budget, "The same, for a cost", set_objective},
      {"--for-each", "NAME=VALUES", goal_flags, Scope::budget, "Give the best point for each value of this param",
       [](Invocation& call, Value value) { call.for_each = study::parse_axis(value.text); }},
      {"--subject-to", "COMPARISON", goal_flags, Scope::budget, "A constraint, such as delay.mean<=40; repeatable",
       [](Invocation& call, Value value) { call.goal.constraints.push_back(value.text); }},

      {"--tail-to", "P", exact_flags, Scope::budget, "List exact distributions until the tail is below P (1e-12)",
       [](Invocation& call, Value value) { call.run.solve.tail_to = value.number(); }},
      {"--work-limit", "N", exact_flags, Scope::budget, "Multiply-adds that one exact distribution may cost (2e10)",
       [](Invocation& call, Value value) { call.run.solve.work_limit = value.number(); }},

      {"--seed", "N", simulation_flags, Scope::model, "Seed of the random streams, or random to have one picked (1)",
       set_seed},
      {"--slots", "N", simulation_flags, Scope::budget,
       "Measured slots over all replications (a second or two of work)", set_length},
      {"--duration", "X", simulation_flags, Scope::budget, "The same for a model in continuous time", set_length},
      {"--replications", "N", simulation_flags, Scope::budget, "Number of independent replications (chosen for you)",
       [](Invocation& call, Value value) {
         call.run.simulate.budget.replications = value.whole(1, most_replications);
       }},
      {"--warmup", "X", simulation_flags, Scope::model, "Unmeasured slots or time before each replication (detected)",
       [](Invocation& call, Value value) { call.run.simulate.budget.warmup = value.number(); }},
      {"--precision", "R", simulation_flags, Scope::budget,
       "Run until the 95% half-width is at most R times the metric; --slots is then a ceiling",
       [](Invocation& call, Value value) { precision_of(call).relative = value.number(); }},
      {"--precision-of", "METRIC", simulation_flags, Scope::budget, "The metric that --precision watches (delay.mean)",
       set_precision_metric},
      {"--rare", "P", simulation_flags, Scope::budget, "Also estimate the tails and the loss down to P",
       [](Invocation& call, Value value) { call.run.simulate.rare = {.probability = value.number()}; }},
      {"--rare-effort", "X", simulation_flags, Scope::budget, "A factor on the work that --rare does (1)",
       [](Invocation& call, Value value) { rare_for(call, value).effort = value.number(); }},
      {"--rare-method", "NAME", simulation_flags, Scope::budget,
       "tilting, splitting, or auto for both as needed (auto)", set_rare_method},
      {"--only-replication", "I", simulation_flags, Scope::budget, "Run replication I of the job alone, from 1",
       [](Invocation& call, Value value) {
         call.run.simulate.only_replication = value.whole(1, most_replications) - 1;
       }},
      {"--path", "N", simulation_flags, Scope::budget,
       "In run and simulate, also give and plot the content in the first N slots",
       [](Invocation& call, Value value) { call.path_slots = value.whole(1, most_path_slots); }},
      {"--engine", "NAME", simulation_flags, Scope::model, "auto, or reference for the readable engine (auto)",
       set_engine},
      {"--shard", "I/N", simulation_flags, Scope::local, "Run part I of N, for slotq merge; needs --json or --output",
       set_shard},

      {"--threads", "N", machine_flags, Scope::local, "Threads to use (one a core)",
       [](Invocation& call, Value value) { call.threads = static_cast<int>(value.whole(1, most_threads)); }},
      {"--simd", "NAME", machine_flags, Scope::local, "Vector instructions: auto, off, or a set such as avx2 (auto)",
       [](Invocation& call, Value value) { call.run.simulate.engine.simd = value.text; }},
      {"--checkpoint", "FILE", machine_flags, Scope::local, "Save there while running, and resume from there",
       [](Invocation& call, Value value) { call.checkpoint = file_name(value); }},
      {"--time-limit", "SECONDS", machine_flags, Scope::local,
       "Stop simulating and solving then, and give a partial result", set_time_limit},

      {"--json", "", output_flags, Scope::local, "Print the result as JSON",
       [](Invocation& call, Value) { call.json = true; }},
      {"--all", "", output_flags, Scope::local, "Print every figure and the exact methods, not only the main figures",
       [](Invocation& call, Value) { call.all = true; }},
      {"--output", "FILE", output_flags, Scope::local, "Also write the result as JSON to this file",
       [](Invocation& call, Value value) { call.output = file_name(value); }},
      {"--csv", "FILE", output_flags, Scope::local, "Write tidy rows of metrics and tails",
       [](Invocation& call, Value value) { call.csv = file_name(value); }},
      {"--report", "FILE", output_flags, Scope::local,
       "Write one HTML page with the model in words, tables, plots and methods",
       [](Invocation& call, Value value) { call.page = file_name(value); }},
      {"--latex", "FILE", output_flags, Scope::local, "Write the tables as LaTeX, for a paper",
       [](Invocation& call, Value value) { call.latex = file_name(value); }},
      {"--plot", "FILE", output_flags, Scope::local,
       "Draw to .svg, .png or .pdf, or keep the script and data in .gp; repeatable", add_plot},
      {"--show", "NAME", output_flags, Scope::local,
       "A quantity, metric or formula for the plot and the table; repeatable",
       [](Invocation& call, Value value) { call.shown.names.push_back(value.text); }},
      {"--pmf", "", output_flags, Scope::local, "Plot probabilities in place of tails",
       [](Invocation& call, Value) { call.shown.pmf = true; }},
      {"--ratio", "", output_flags, Scope::local, "Add a panel of simulated over exact, with intervals, to the plot",
       [](Invocation& call, Value) { call.shown.ratio = true; }},
      {"--against", "NAME", output_flags, Scope::local, "A param, a metric or load for the x axis of a sweep's plot",
       [](Invocation& call, Value value) { call.shown.against = value.text; }},
      {"--x-range", "LOW:HIGH", output_flags, Scope::local, "The range of the plot's x axis",
       [](Invocation& call, Value value) { call.shown.x_range = range_of(value); }},
      {"--y-range", "LOW:HIGH", output_flags, Scope::local, "The range of the plot's y axis",
       [](Invocation& call, Value value) { call.shown.y_range = range_of(value); }},
      {"--y-scale", "NAME", output_flags, Scope::local, "log or linear, for the plot's y axis", set_y_scale},
      {"--y-label", "TEXT", output_flags, Scope::local, "The label of the plot's y axis",
       [](Invocation& call, Value value) { call.shown.y_label = value.text; }},
  };
  return all;
}

const char* title_of(FlagGroup group) {
  switch (group) {
    case model_flags:
      return "Model";
    case exact_flags:
      return "Exact side";
    case simulation_flags:
      return "Simulation";
    case machine_flags:
      return "Running";
    case grid_flags:
      return "Grid";
    case claim_flags:
      return "Claims";
    case goal_flags:
      return "Goal";
    case output_flags:
      return "Output";
  }
  return "";
}

const Flag& flag_named(const std::string& name, const Invocation& invocation) {
  const Command& command = command_named(invocation.request.command);
  std::vector<std::string> names;
  for (const Flag& flag : flags()) {
    if ((flag.group & command.flag_groups) == 0) continue;
    if (flag.name == name) return flag;
    names.push_back(flag.name);
  }
  throw InputError(fmt::format("slotq {0} has no flag {1}. {2}See slotq {0} --help.", command.name, name,
                               did_you_mean(name.substr(0, name.find('=')), names)));
}

void apply_flag(const Flag& flag, const std::string& text, Invocation& invocation) {
  const FlagValue value{flag.name, text};
  if (flag.is_switch() && !value.is_on()) return;
  flag.apply(invocation, value);
  if (flag.scope == Scope::local) return;
  Request& request = invocation.request;
  std::vector<std::string>& recorded = flag.scope == Scope::model ? request.model_flags : request.budget_flags;
  const bool is_picked = flag.name == "--seed" && invocation.seed_is_picked;
  const std::string decided = is_picked ? std::to_string(invocation.run.simulate.seed) : text;
  recorded.push_back(flag.is_switch() ? flag.name : flag.name + "=" + decided);
}

}  // namespace slotq::command
