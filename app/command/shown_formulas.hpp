#pragma once

#include <string>
#include <vector>

#include "app/report/json.hpp"

namespace slotq::command {

// Evaluates those of the names that are formulas at each point of a result, and puts them under its "formulas" in the
// form of metrics. It needs only the result, so a stored one will do. Throws InputError for a formula that has a value
// at no point.
void add_shown_formulas(report::Json& result, const std::vector<std::string>& names);

}  // namespace slotq::command
