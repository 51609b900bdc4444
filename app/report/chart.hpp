#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace slotq::report {

// What a plot shows, apart from how it is drawn. gnuplot_script.hpp draws it for the program, and matplotlib for
// Python.

struct Dot {
  double x;
  double y;
  double low = NAN;  // the interval of a simulated value
  double high = NAN;
};
using Dots = std::vector<Dot>;

// The series of one colour.
struct Curve {
  std::string label;
  Dots exact{};
  Dots simulated{};
  Dots without_interval{};  // simulated values that have no usable error bar
  Dots asymptote{};
  Dots claimed{};
  std::string about{};  // for a further claim on one quantity: the label of that quantity's curve
  // What the label is made of: the quantity, the model and each param. The curves of one panel have equally many parts.
  std::vector<std::string> parts{};
};

// Curves that differ in only one part of their labels, such as the class, share a colour and differ in their dashes.
struct Families {
  struct Member {
    std::size_t colour;
    std::size_t dashes;
  };
  std::vector<std::string> colours{};  // what each stands for
  std::vector<std::string> dashes{};
  std::vector<Member> members{};  // by curve
};
inline constexpr std::size_t dash_patterns = 3;

// Nothing if the curves are few, or do not fall into such families.
std::optional<Families> families_of(const std::vector<Curve>& curves);

struct PlotAxis {
  std::string label;
  bool is_logarithmic = false;
  std::optional<std::pair<double, double>> range{};  // by default it fits the data
};

struct Panel {
  PlotAxis y;
  std::vector<Curve> curves{};
};

struct Chart {
  PlotAxis x;
  Panel main;
  std::optional<Panel> ratios{};  // it is drawn below the main panel, and has the same curves in the same order
  std::string title{};
  std::string interval_meaning = "simulated, 95%";
  bool has_key = true;

  [[nodiscard]] bool is_empty() const;
};

// Some of the dots, which must be sorted by x, so that neighbours are at least `distance` apart.
Dots thinned(const Dots& dots, double distance);

// The few dots of a claimed curve that get a marker. More of them would merge into a thick line.
Dots claim_markers(const Dots& claimed);

// The simulated and the claimed values divided by the exact ones. Where nothing is exact, it has the simulated values
// divided by the claimed ones. Nothing if there are no two series to compare.
std::optional<Panel> ratios_of(const Panel& panel);

}  // namespace slotq::report
