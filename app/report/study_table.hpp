#pragma once

#include <string>
#include <vector>

#include "app/report/json.hpp"

namespace slotq::report {

// Any command's result, for a person to read. A sweep shows these metrics, or else the mean delays.
std::string table_of(const Json& result, const std::vector<std::string>& metrics = {});

// The metrics that a sweep's table and plot show: those asked for, or else the mean delay of each class.
std::vector<std::string> shown_metrics(const Json& result, const std::vector<std::string>& asked);

}  // namespace slotq::report
