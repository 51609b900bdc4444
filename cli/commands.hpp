#pragma once

#include <string>
#include <vector>

#include "cli/invocation.hpp"
#include "report/json.hpp"

namespace slotq::cli {

struct Command {
  std::string name;
  std::string operand;  // its name in the help; with "..." there may be several
  std::string help;
  unsigned flag_groups;
  // The result without its heading. Null for a command whose operands are results and not models.
  report::Json (*compute)(const Invocation&) = nullptr;
};

const std::vector<Command>& commands();

// Throws InputError if there is none.
const Command& command_named(const std::string& name);

}  // namespace slotq::cli
