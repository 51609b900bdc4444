#pragma once

#include <string>
#include "app/report/json.hpp"

namespace slotq::report {

// HTML that says how the result's figures were found: the exact methods with their sources, the simulation, and the
// test behind the verdict.
std::string html_of_methods(const Json& result);

}  // namespace slotq::report
