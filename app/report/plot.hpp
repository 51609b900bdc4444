#pragma once

#include <string>
#include <vector>

#include "app/report/json.hpp"

namespace slotq::report {

struct PlotOptions {
  // Metrics are drawn against a sweep's first param, and quantities as distributions. By default: what the claims of a
  // check are about, or else the delays.
  std::vector<std::string> names{};
  bool pmf = false;  // in place of the tail
};

// A gnuplot script with its data, which writes the picture to standard output. `format` is svg, png or pdf.
// Throws InputError if the result has nothing of those names.
std::string plot_script(const Json& result, const PlotOptions& options, const std::string& format);

}  // namespace slotq::report
