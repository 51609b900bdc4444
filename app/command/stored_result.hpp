#pragma once

#include <string>

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"

// Results in files, and the request that each records.
namespace slotq::command {

// Throws InputError for a file that is no result, or that has a newer format.
report::Json load_result(const std::string& path);

// The body below a heading: the format, the version, the command, and under "request" enough to run the job again.
report::Json with_heading(const Request& request, report::Json body);

// As a result has them under "schedules", and a checkpoint in a record of its own. Reading throws InputError.
report::Json schedules_json(const sim::StoredSchedules& schedules);
sim::StoredSchedules read_schedules(const report::Json& json);

// Makes the invocation one of the recorded command, models, flags and schedules. It keeps its own local flags.
void adopt_request(const report::Json& result, Invocation& invocation);

}  // namespace slotq::command
