#pragma once

#include <string>
#include <vector>
#include "app/report/document.hpp"
#include "app/report/json.hpp"

namespace slotq::report {

// Any command's result, for a person to read. It leads with the verdict.
Document document_of(const Json& result, const View& view = {});

// The same as text for a terminal.
std::string table_of(const Json& result, const View& view = {});

// The metrics that a sweep's table and plot show: those asked for, or else the mean delay of each class.
std::vector<std::string> shown_metrics(const Json& result, const std::vector<std::string>& asked);

// The metrics of the result that these formulas name.
std::vector<std::string> metrics_in(const Json& result, const Json& formulas);

}  // namespace slotq::report
