#pragma once

#include <string>

#include "app/report/json.hpp"

namespace slotq::report {

// One row for each metric and each tail point of each point of the result.
std::string to_csv(const Json& result);

}  // namespace slotq::report
