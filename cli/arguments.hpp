#pragma once

#include <string>
#include <variant>
#include <vector>

#include "command/invocation.hpp"

namespace slotq::cli {

// What the arguments ask for, or the text that answers them at once, as for --help or examples. Throws InputError.
std::variant<command::Invocation, std::string> parse_arguments(std::vector<std::string> arguments);

}  // namespace slotq::cli
