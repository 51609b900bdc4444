#pragma once

#include <string>
#include <vector>

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"

namespace slotq::command {

struct Command {
  std::string name;
  std::string operand;  // its name in the help; with "..." there may be several
  std::string help;
  unsigned flag_groups;
  // The result without its heading. Null for a command whose operands are not models.
  report::Json (*compute)(const Invocation&) = nullptr;
};

const std::vector<Command>& commands();

// Throws InputError if there is none.
const Command& command_named(const std::string& name);

// Its model files, with what its flags add to them.
std::vector<ModelFile> models_of(const Invocation& invocation);

// Adds --measure for each further quantity that a claim, the goal, --show or --precision-of names. The models must be
// loaded. Only for a new command: a stored one has recorded those flags.
void measure_what_is_named(Invocation& invocation);

// The whole result of an invocation whose models are loaded, computed on its threads.
report::Json perform(const Invocation& invocation);

// What run, solve or simulate finds, whichever the request names.
study::Result run_model(const Model& model, const Invocation& invocation);

}  // namespace slotq::command
