#pragma once

#include <string>

#include "cli/invocation.hpp"
#include "report/json.hpp"

// Results in files, and the request that each records.
namespace slotq::cli {

// Throws InputError for a file that is no result, or that has a newer format.
report::Json load_result(const std::string& path);

// Under "request": enough to run the job again.
void record_request(const Request& request, report::Json& result);

// Makes the invocation one of the recorded command, models and flags. It keeps its own local flags.
void adopt_request(const report::Json& result, Invocation& invocation);

}  // namespace slotq::cli
