#pragma once

#include <string>
#include "app/report/document.hpp"
#include "app/report/json.hpp"

namespace slotq::report {

// The parts of the document on a study with a grid.

// The models' names, the params that vary, and what was read of traces.
Section heading_of_study(const Json& result);

// The verdict of a sweep or a search, with the counts of its points; empty if there is none.
std::string verdict_of_study(const Json& result);

// The best point of a search, as a sentence; empty if there is none.
std::string best_of_search(const Json& result);

// Adds the tables, the footnotes, the notes and the effort. `cautions` may hold footnotes of earlier tables.
void add_points(const Json& result, const View& view, Footnotes& cautions, Document& document);

}  // namespace slotq::report
