#pragma once

#include <string>
#include "app/report/document.hpp"
#include "app/report/json.hpp"

namespace slotq::report {

// The verdict of a check, with the counts of its claims.
std::string verdict_of_check(const Json& result);

// Adds a section for each claim: its outcome, its table and its hints.
void add_claims(const Json& result, const View& view, Footnotes& cautions, Document& document);

}  // namespace slotq::report
