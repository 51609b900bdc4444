#pragma once

#include <string>
#include <vector>
#include "app/report/chart.hpp"
#include "app/report/json.hpp"

namespace slotq::report {

struct PlotOptions {
  // Metrics are drawn against a sweep's first param, and quantities as distributions. By default: what the claims of a
  // check are about, or else the delays.
  std::vector<std::string> names{};
  bool pmf = false;    // in place of the tail
  bool ratio = false;  // adds the panel of simulated over exact, if the result has two sides to compare
};

// Throws InputError if the result has nothing of those names.
Chart chart_of(const Json& result, const PlotOptions& asked);

}  // namespace slotq::report
