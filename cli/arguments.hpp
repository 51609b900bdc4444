#pragma once

#include <string>
#include <variant>
#include <vector>

#include "cli/invocation.hpp"

namespace slotq::cli {

// What the arguments ask for, or the text that answers --help or --version. Throws InputError.
std::variant<Invocation, std::string> parse_arguments(std::vector<std::string> arguments);

}  // namespace slotq::cli
