#pragma once

#include <exception>
#include <string>
#include "app/report/json.hpp"
#include "app/report/plot.hpp"

namespace slotq::report {

// HTML, and what kept gnuplot from drawing its pictures, if anything did. The HTML is whole all the same.
struct Illustrated {
  std::string html;
  std::exception_ptr failure{};
};

// The figures of a page: what is asked for, the content, and some distributions that disagree. Each has the panel of
// ratios, and comes in a wide and a narrow shape.
Illustrated html_of_plots(const Json& result, const PlotOptions& shown);

}  // namespace slotq::report
