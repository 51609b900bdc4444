#pragma once

#include <string>

#include "app/report/json.hpp"

namespace slotq::report {

// The result of run, solve or simulate, for a person to read.
std::string result_table(const Json& result);

// What was read of the result's trace; empty if it has none.
std::string trace_line(const Json& result);

}  // namespace slotq::report
