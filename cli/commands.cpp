#include "cli/commands.hpp"

#include <fmt/core.h>

#include "cli/flags.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"
#include "report/table.hpp"

namespace slotq::cli {
namespace {

void check_length_flag(const Request& request, const Model& model) {
  const bool slotted = model.slotted() != nullptr;
  for (const std::string& flag : request.budget_flags)
    if (flag.starts_with(slotted ? "--duration=" : "--slots="))
      throw InputError(fmt::format("{} does not fit a model in {} time. Use {}.", flag,
                                   slotted ? "slotted" : "continuous", slotted ? "--slots" : "--duration"));
}

template <bool Exact, bool Simulated>
report::Json compute_run(const Invocation& invocation) {
  const Model model = read_model(invocation.request.models.front(), invocation.overrides);
  check_length_flag(invocation.request, model);
  study::RunOptions options = invocation.run;
  options.exact = Exact;
  options.simulated = Simulated;
  const study::Result result = study::run(model, options);
  if (!Simulated && result.exact) study::require_more_than_conservation(*result.exact);
  return report::to_json(result);
}

}  // namespace

const std::vector<Command>& commands() {
  // The three take the same flags, so that one command line serves them all.
  constexpr unsigned usual = model_flags | exact_flags | simulation_flags | machine_flags | output_flags;
  static const std::vector<Command> all{
      {"run", "MODEL", "Simulate and solve a model, and compare the two", usual, compute_run<true, true>,
       report::result_table},
      {"solve", "MODEL", "Give the exact side alone", usual, compute_run<true, false>, report::result_table},
      {"simulate", "MODEL", "Give the simulated side alone", usual, compute_run<false, true>, report::result_table},
      {"merge", "RESULT...", "Join the shards of one job", machine_flags | output_flags},
      {"rerun", "RESULT", "Run the job that a stored result records", machine_flags | output_flags},
      {"show", "RESULT", "Show a stored result, without simulating again", output_flags},
  };
  return all;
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

}  // namespace slotq::cli
