#pragma once

#include <string>
#include <vector>

namespace slotq::report {

struct Curve {
  std::string label;
  std::string exact{};      // rows of x y
  std::string simulated{};  // rows of x y low high
  std::string asymptote{};  // rows of x y
  std::string claimed{};    // rows of x y
};

struct Chart {
  std::string x_label;
  std::string y_label;
  std::string settings{};  // further gnuplot commands
  std::vector<Curve> curves{};
  bool has_intervals = true;
};

// The gnuplot script that draws the chart as svg, png or pdf. It is empty if no curve has a point.
std::string script_of(const Chart& chart, const std::string& title, const std::string& format);

}  // namespace slotq::report
