#pragma once

#include <string>
#include <vector>

#include "app/report/json.hpp"

namespace slotq::report {

// One self-contained HTML page: the verdict, the table, these SVG pictures, the models and the command that reruns it.
std::string to_page(const Json& result, const std::string& table, const std::vector<std::string>& pictures);

}  // namespace slotq::report
