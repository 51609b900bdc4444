#pragma once

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"

namespace slotq::cli {

// Throws InputError, before any work, for an output file that could not be written or that is also an input.
void check_outputs(const command::Invocation& invocation);
// The same, once the models are loaded, for an output that would replace one of their data files.
void check_data_is_kept(const command::Invocation& invocation);

// Prints the result and writes the files that were asked for. If one of them fails, the others are still delivered.
void deliver(const command::Invocation& invocation, const report::Json& result);

// To standard output. A reader that has gone away is no error.
void print(const std::string& text);

}  // namespace slotq::cli
