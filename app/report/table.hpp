#pragma once

#include <string>

#include "app/report/json.hpp"

namespace slotq::report {

// The result of run, solve or simulate, for a person to read.
std::string result_table(const Json& result);

// The file, column, rows and span of the result's trace, as a sentence; empty if it has none.
std::string source_of_trace(const Json& result);

}  // namespace slotq::report
