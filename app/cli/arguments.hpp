#pragma once

#include <string>
#include <variant>
#include <vector>

#include "app/command/invocation.hpp"

namespace slotq::cli {

struct CommandLine {
  command::Invocation invocation;
  // The command, its operands and its flags in a fixed order, without the flags that only suit it to a machine.
  std::vector<std::string> words;
};

// What the arguments ask for, or the text that answers them at once, as for --help or examples. Throws InputError.
std::variant<CommandLine, std::string> parse_arguments(std::vector<std::string> arguments);

}  // namespace slotq::cli
