#pragma once

#include <string>
#include <vector>
#include "app/report/json.hpp"

namespace slotq::report {

// The lines that follow an inconclusive verdict: why it is so, and which budget would settle it, if one would. They
// come from the result alone, so a stored result has them too. There are none for another verdict.
std::vector<std::string> why_inconclusive(const Json& result);

}  // namespace slotq::report
