#include "app/report/chart.hpp"

#include <fmt/core.h>

#include <array>

#include "app/report/columns.hpp"
#include "io/text.hpp"

namespace slotq::report {
namespace {

// Within single quotes gnuplot expands nothing, but it ends a string at a line's end and misreads a leading pair of
// quotes.
std::string gnuplot_text(const std::string& text) {
  std::string quoted = "'";
  for (const char character : printable(as_utf8(text))) quoted += character == '\'' ? "’" : std::string(1, character);
  return quoted + "'";
}

const char* terminal_for(const std::string& format) {
  if (format == "svg") return "svg size 760,460 font 'sans-serif,13' background 'white'";
  if (format == "png") return "pngcairo size 1520,920 font 'sans,11' fontscale 2 linewidth 2 pointscale 2";
  return "pdfcairo size 6.3in,3.8in font 'sans,11'";
}

}  // namespace

std::string script_of(const Chart& chart, const std::string& title, const std::string& format) {
  // Okabe and Ito's colours, which readers with any kind of colour blindness can tell apart.
  constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"};
  constexpr std::array markers{6, 4, 8, 12, 10, 2};
  std::string script = fmt::format(
      "set encoding utf8\nset terminal {} enhanced\nset title {} noenhanced\nset xlabel {} noenhanced\n"
      "set ylabel {} noenhanced\n"
      "set key noenhanced outside right top Left reverse samplen 2\nset grid lc rgb '#dddddd' lt 1\n"
      "set pointintervalbox 0\nset tics nomirror\nset border 3\n{}",
      terminal_for(format), gnuplot_text(title), gnuplot_text(chart.x_label), gnuplot_text(chart.y_label),
      chart.settings);
  const std::array styles{"lines lw 1.6", chart.has_intervals ? "yerrorbars ps 0.7" : "points ps 0.7", "lines dt 2",
                          "linespoints dt 3 lw 2.4 pt 2 ps 0.5"};
  std::array<bool, styles.size()> used{};
  std::string plots;
  for (std::size_t i = 0; i < chart.curves.size(); ++i) {
    const Curve& curve = chart.curves[i];
    const std::array data{&curve.exact, &curve.simulated, &curve.asymptote, &curve.claimed};
    std::string key = "title " + gnuplot_text(curve.label);
    for (std::size_t kind = 0; kind < styles.size(); ++kind) {
      if (data[kind]->empty()) continue;
      used[kind] = true;
      script += fmt::format("$d{}_{} << END\n{}END\n", i, kind, *data[kind]);
      plots += fmt::format("$d{}_{} with {}{} lc rgb '{}' {}, \\\n", i, kind, styles[kind],
                           kind == 1 ? fmt::format(" pt {}", markers[i % markers.size()]) : "",
                           colours[i % colours.size()], key);
      key = "notitle";
    }
  }
  const std::array meanings{"exact", chart.has_intervals ? "simulated, 95%" : "simulated", "one pole", "claimed"};
  for (std::size_t kind = 0; kind < styles.size(); ++kind)
    if (used[kind])
      plots += fmt::format("keyentry with {}{} lc rgb '#777777' title '{}', \\\n", styles[kind],
                           kind == 1 ? " pt 6" : "", meanings[kind]);
  return plots.empty() ? "" : script + "plot " + plots.substr(0, plots.size() - 4) + "\n";
}

}  // namespace slotq::report
