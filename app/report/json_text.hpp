#pragma once

#include <string>

#include "app/report/json.hpp"

namespace slotq::report {

// Indented, with each list of numbers on one line.
std::string to_text(const Json& json);

}  // namespace slotq::report
