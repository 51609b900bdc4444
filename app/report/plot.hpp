#pragma once

#include <optional>
#include <string>
#include <utility>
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
  // A param, a metric or the load, in place of a sweep's first param. The curves still run through that one's values.
  std::string against{};
  std::optional<std::pair<double, double>> x_range{};
  std::optional<std::pair<double, double>> y_range{};
  std::optional<bool> is_logarithmic{};  // the y axis
  std::string y_label{};
};

// Throws InputError if the result has nothing of those names.
Chart chart_of(const Json& result, const PlotOptions& asked);

// The same curves, with one plot for each unit.
std::vector<PlotOptions> split_by_unit(const Json& result, const PlotOptions& asked);

}  // namespace slotq::report
