#pragma once

#include <string>
#include "app/report/document.hpp"
#include "app/report/json.hpp"
#include "app/report/page_plots.hpp"

namespace slotq::report {

// One self-contained HTML page for a reader who does not have slotq: the verdict, the model in words, the tables, the
// plots, the methods, and the command that reruns it.
Illustrated page_of(const Json& result, const PlotOptions& shown);

// The tables alone, as HTML to put into another page, such as a notebook.
std::string html_tables_of(const Json& result, const View& view);

}  // namespace slotq::report
