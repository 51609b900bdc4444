#include "app/report/gnuplot_script.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <array>
#include "app/report/columns.hpp"
#include "io/text.hpp"

namespace slotq::report {
namespace {

// Okabe and Ito's colours, which readers with any kind of colour blindness can tell apart, and then three of Tol's.
constexpr std::array curve_colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
                                   "#56B4E9", "#000000", "#882255", "#999933", "#332288"};
constexpr std::array<const char*, dash_patterns> dashes{"", " dt (4,4)", " dt 4"};
constexpr std::array open_markers{6, 4, 8, 12, 10, 14};  // the next number is the same shape, filled
constexpr const char* key_colour = "#777777";

// Heights in the pixels of an SVG picture. The other formats keep the proportions.
constexpr double wide_main_height = 460;
constexpr double narrow_main_height = 330;
constexpr double ratio_height = 130;
constexpr double x_axis_height = 55;  // the part of the main height that the x axis and its label take
constexpr double key_row_height = 18;
// Past this, powers of ten lie too close for minor tics.
constexpr double most_decades_with_minor_tics = 9.5;

// Within single quotes gnuplot expands nothing, but it ends a string at a line's end and misreads a leading pair of
// quotes.
std::string gnuplot_text(const std::string& text) {
  std::string quoted = "'";
  for (const char character : printable(as_utf8(text))) quoted += character == '\'' ? "’" : std::string(1, character);
  return quoted + "'";
}

std::string terminal_for(const std::string& format, PictureShape shape, double height) {
  if (format == "png")
    return fmt::format("pngcairo size 1520,{:g} font 'sans,11' fontscale 2 linewidth 2 pointscale 2", 2 * height);
  if (format == "pdf") return fmt::format("pdfcairo size 6.3in,{:.1f}in font 'sans,11'", 6.3 * height / 760);
  return fmt::format("svg size {},{:g} font 'sans-serif,13' background 'white'",
                     shape == PictureShape::wide ? 760 : 400, height);
}

std::string axis_settings(char name, const PlotAxis& axis) {
  std::string settings = fmt::format("set {}label {} noenhanced\n", name, gnuplot_text(axis.label));
  if (axis.is_logarithmic) settings += fmt::format("set logscale {0}\nset format {0} '10^{{%T}}'\n", name);
  if (!axis.range) return settings;
  const auto [low, high] = *axis.range;
  settings += fmt::format("set {}range [{:.12g}:{:.12g}]\n", name, low, high);
  if (axis.is_logarithmic && std::log10(high / low) > most_decades_with_minor_tics)
    settings += fmt::format("unset m{}tics\n", name);
  return settings;
}

// The data of one panel, and the command that plots them.
class PanelScript {
 public:
  PanelScript(const Panel& panel, const std::string& interval_meaning, char data_prefix) : prefix_(data_prefix) {
    const std::optional<Families> families = families_of(panel.curves);
    for (std::size_t i = 0; families && i < families->dashes.size(); ++i)
      explain(fmt::format("linespoints lw 1.6{} ps 0.7 pt {}", dashes[i], open_markers[i]), families->dashes[i]);
    std::size_t colours_named = 0;
    for (std::size_t i = 0; i < panel.curves.size(); ++i) {
      const Curve& curve = panel.curves[i];
      const Families::Member member = families ? families->members[i] : Families::Member{i, 0};
      colour_ = curve_colours[member.colour % curve_colours.size()];
      label_.reset();
      if (member.colour == colours_named) {
        label_ = families ? families->colours[member.colour] : curve.label;
        ++colours_named;
      }
      const int marker = open_markers[(families ? member.dashes : i) % open_markers.size()];
      add(curve.exact, std::string("lines lw 1.6") + dashes[member.dashes], member.dashes == 0 ? "exact" : "");
      add(curve.simulated, "yerrorbars ps 0.7", interval_meaning, marker, open_markers[0]);
      add(curve.without_interval, "points ps 0.45", "simulated, no interval", marker + 1, open_markers[0] + 1);
      add(curve.asymptote, "lines dt 2", "one pole");
      add(curve.claimed, "linespoints dt 3 lw 1.4 pt 2 ps 0", "");
      add(claim_markers(curve.claimed), "points pt 2 ps 0.7 lw 1.4", "");
      if (!curve.claimed.empty()) explain("linespoints dt 3 lw 1.4 pt 2 ps 0.7", "claimed");
    }
  }

  [[nodiscard]] std::size_t key_rows() const { return labels_ + meanings_.size(); }

  [[nodiscard]] std::string text() const {
    std::string command;
    for (const auto* list : {&plots_, &meanings_})
      for (const std::string& plot : *list) command += (command.empty() ? "plot " : ", \\\n") + plot;
    return data_ + command + "\n";
  }

 private:
  static std::string with_marker(const std::string& style, int marker) {
    return marker == 0 ? style : fmt::format("{} pt {}", style, marker);
  }

  // A curve's first series gives it its entry in the key.
  void add(const Dots& dots, const std::string& style, const std::string& meaning, int marker = 0, int key_marker = 0) {
    if (dots.empty()) return;
    const std::string name = fmt::format("${}{}", prefix_, plots_.size());
    data_ += name + " << END\n";
    for (const Dot& dot : dots)
      data_ += fmt::format("{:.12g} {:.7g}", dot.x, dot.y) +
               (std::isnan(dot.low) ? "\n" : fmt::format(" {:.7g} {:.7g}\n", dot.low, dot.high));
    data_ += "END\n";
    plots_.push_back(fmt::format("{} with {} lc rgb '{}' {}", name, with_marker(style, marker), colour_,
                                 label_ ? "title " + gnuplot_text(*label_) : "notitle"));
    labels_ += label_ ? 1 : 0;
    label_.reset();
    if (!meaning.empty()) explain(with_marker(style, key_marker), meaning);
  }

  void explain(const std::string& style, const std::string& meaning) {
    const std::string entry =
        fmt::format("keyentry with {} lc rgb '{}' title {}", style, key_colour, gnuplot_text(meaning));
    if (std::find(meanings_.begin(), meanings_.end(), entry) == meanings_.end()) meanings_.push_back(entry);
  }

  char prefix_;
  const char* colour_ = key_colour;
  std::optional<std::string> label_;
  std::size_t labels_ = 0;
  std::string data_;
  std::vector<std::string> plots_;
  std::vector<std::string> meanings_;
};

// The lower panel takes its x range and its left and right edges from the upper one, which gnuplot has just drawn.
std::string ratio_script(const Chart& chart, const Panel& ratios, double top, double bottom) {
  const double reach = ratios.y.range.value().second - 1;
  const double decade = std::pow(10.0, std::floor(std::log10(reach)));
  const double step = decade * (reach >= 5 * decade ? 5 : reach >= 2 * decade ? 2 : 1);
  return fmt::format(
      "unset title\nunset key\nunset offsets\nunset logscale y\nunset mytics\nset format xy '% g'\n"
      "set xrange [GPVAL_X_MIN:GPVAL_X_MAX]\n"
      "set lmargin at screen 1.0 * GPVAL_TERM_XMIN * GPVAL_TERM_SCALE / GPVAL_TERM_XSIZE\n"
      "set rmargin at screen 1.0 * GPVAL_TERM_XMAX * GPVAL_TERM_SCALE / GPVAL_TERM_XSIZE\n"
      "set tmargin at screen {:.4f}\nset bmargin at screen {:.4f}\nset ytics ({:.9g}, 1, {:.9g})\n"
      "set arrow from graph 0, first 1 to graph 1, first 1 nohead lc rgb '{}'\n{}{}{}unset multiplot\n",
      top, bottom, 1 - step, 1 + step, key_colour, axis_settings('x', {chart.x.label}), axis_settings('y', ratios.y),
      PanelScript(ratios, "", 'r').text());
}

}  // namespace

std::string script_of(const Chart& chart, const std::string& format, PictureShape shape) {
  const PanelScript main(chart.main, chart.interval_meaning, 'd');
  const bool is_narrow = shape == PictureShape::narrow;
  const double key_height = is_narrow && chart.has_key ? key_row_height * static_cast<double>(main.key_rows() + 1) : 0;
  const double lower_edge = key_height + x_axis_height;
  const double height =
      (is_narrow ? narrow_main_height : wide_main_height) + (chart.ratios ? ratio_height : 0) + key_height;

  std::string script = fmt::format(
      "set encoding utf8\nset terminal {} enhanced\nset title {} noenhanced\n"
      "set key noenhanced Left reverse samplen 2 {}\nset grid lc rgb '#dddddd' lt 1\nset tics nomirror\nset border "
      "3\n{}{}",
      terminal_for(format, shape, height), gnuplot_text(chart.title),
      is_narrow ? fmt::format("at screen 0.03, {:.4f} left top maxcols 1", (key_height - key_row_height / 2) / height)
                : "outside right top",
      axis_settings('x', {chart.ratios ? "" : chart.x.label, false, chart.x.range}), axis_settings('y', chart.main.y));
  script += "set pointintervalbox 0\n";  // or a marker would blank out the curve behind it
  if (!chart.has_key) script += "unset key\n";
  if (!chart.main.y.is_logarithmic) script += "set offsets 0, 0, graph 0.01, graph 0.01\n";
  if (is_narrow) script += fmt::format("set bmargin at screen {:.4f}\n", lower_edge / height);
  if (!chart.ratios) return script + main.text();

  constexpr double gap = 16;  // between the panels
  script += fmt::format("set multiplot\nset format x ''\nset lmargin 11\nset bmargin at screen {:.4f}\n",
                        (lower_edge + ratio_height + gap) / height);
  return script + main.text() +
         ratio_script(chart, *chart.ratios, (lower_edge + ratio_height) / height, lower_edge / height);
}

}  // namespace slotq::report
