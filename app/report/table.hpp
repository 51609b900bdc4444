#pragma once

#include <string>
#include "app/report/document.hpp"
#include "app/report/json.hpp"

namespace slotq::report {

// The parts of the document on a single result, which a check without a grid uses too.

// The model's name, load and params, and what was read of a trace.
Section heading_of(const Json& result);

// The verdict of run, with the counts behind it; empty if there is none.
std::string verdict_of_run(const Json& result);

// Adds the tables, the footnotes, the notes and the effort. `cautions` may hold footnotes of earlier tables.
void add_figures(const Json& result, const View& view, Footnotes& cautions, Document& document);

// The file, column, rows and span of the result's trace, as a sentence; empty if it has none.
std::string source_of_trace(const Json& result);

// The line that says how to see what a short table leaves out; empty if the view has no need of it.
std::string pointer_to_all(const View& view, const std::string& left_out);

}  // namespace slotq::report
