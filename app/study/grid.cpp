#include "app/study/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "io/text.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"

namespace slotq::study {
namespace {

// A range reaches its last value even if rounding leaves it this share of a step short.
constexpr double step_slack = 1e-9;
// A value that is below this share of a step is a 0 that rounding has missed.
constexpr double zero_share_of_step = 1e-12;
// Rounding to this many digits makes 0.1 + 2 * 0.1 the 0.3 that was meant.
constexpr int meant_digits = 14;

double as_meant(double value) { return leading_number(fmt::format("{:.{}g}", value, meant_digits).c_str()).value; }

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text + separator);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

void append_range(const std::vector<double>& range, std::vector<double>& values) {
  if (range.size() == 1) {
    values.push_back(range[0]);
    return;
  }
  const double step = range.size() == 3 ? range[2] : 1;
  const double steps = std::floor((range[1] - range[0]) / step + step_slack);
  if (range.size() > 3 || step == 0 || !(steps >= 0))
    throw InputError("has a range that is not FIRST:LAST:STEP with a step that leads to the last");
  if (steps + static_cast<double>(values.size()) >= limits::grid_points)
    throw InputError(fmt::format("has more than {} points, which is the limit", limits::grid_points));
  for (double i = 0; i <= steps; ++i) {
    const double value = range[0] + i * step;
    const bool is_zero = i > 0 && std::abs(value) < zero_share_of_step * std::abs(step);
    values.push_back(is_zero ? 0 : as_meant(value));
  }
}

}  // namespace

Axis parse_axis(const std::string& text) {
  const std::size_t equals = text.find('=');
  Axis axis{text.substr(0, equals), {}};
  try {
    if (equals == std::string::npos || !is_param_name(axis.name))
      throw InputError("does not start with a param's name and =");
    for (const std::string& item : split_at(text.substr(equals + 1), ',')) {
      std::vector<double> range;
      for (const std::string& number : split_at(item, ':')) range.push_back(Expression(number)({}));
      append_range(range, axis.values);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("--over \"{}\" {}. Write it like rho=0.1:0.9:0.1 or N=1,3,5.", text, error.what()));
  }
  return axis;
}

std::vector<Params> grid_points(const std::vector<Axis>& axes) {
  std::vector<Params> points(1);
  for (const Axis& axis : axes) {
    if (axis.values.empty() || points.front().contains(axis.name))
      throw InputError(fmt::format("--over must name {} once, with at least one value.", axis.name));
    if (points.size() * axis.values.size() > limits::grid_points)
      throw InputError(
          fmt::format("the grid has more than {} points, which is the limit. Take larger steps.", limits::grid_points));
    std::vector<Params> finer;
    for (const Params& point : points)
      for (const double value : axis.values) {
        finer.push_back(point);
        finer.back()[axis.name] = value;
      }
    points = std::move(finer);
  }
  return points;
}

}  // namespace slotq::study
