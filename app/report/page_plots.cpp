#include "app/report/page_plots.hpp"

#include <set>
#include "app/report/cells.hpp"
#include "app/report/gnuplot.hpp"
#include "app/report/gnuplot_script.hpp"
#include "app/report/html.hpp"
#include "io/text.hpp"
#include "model/error.hpp"

namespace slotq::report {
namespace {

constexpr std::size_t most_plots = 5;

// As an image the picture can run nothing, and its ids cannot clash with another's.
std::string address_of(const std::string& svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : svg)
    address += is_ascii_letter(c) || is_ascii_digit(c) || std::string_view(".,-=/:()").find(c) != std::string_view::npos
                   ? std::string(1, c)
                   : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return address;
}

std::vector<PlotOptions> plots_for(const Json& result, const PlotOptions& shown) {
  std::vector<PlotOptions> plots = split_by_unit(result, shown);
  if (result.contains("sample_path")) plots.push_back({{"delay"}});
  if (shown.names.empty())
    for (const char* sense : {"maximize", "minimize"})
      if (const Json& objective = member(member(result, "goal"), sense); objective.is_string())
        plots.insert(plots.begin(), PlotOptions{{objective.get<std::string>()}});
  plots.push_back({{member(result, "over").empty() ? "content" : "content.mean"}});
  for (const auto& item : member(result, "distributions").items())
    if (member(item.value(), "verdict") == "disagree" && plots.size() < most_plots) plots.push_back({{item.key()}});
  return plots;
}

std::string html_figure(const Chart& chart, std::size_t number) {
  const std::string subject = chart.main.y.label + ", by " + chart.x.label;
  const bool has_asymptote = std::any_of(chart.main.curves.begin(), chart.main.curves.end(),
                                         [](const auto& curve) { return !curve.asymptote.empty(); });
  const std::string caption =
      fmt::format("Plot {}: {}{}{}", number, chart.main.y.label, chart.ratios ? ", with the ratios below." : ".",
                  has_asymptote ? " The line “one pole” is the approximation from the dominant pole of the pgf." : "");
  return fmt::format(
      "<figure><picture><source media=\"(max-width: 560px)\" srcset=\"{}\">\n<img alt=\"{}\" "
      "src=\"{}\"></picture>\n{}</figure>\n",
      address_of(run_gnuplot(script_of(chart, "svg", PictureShape::narrow))), html_text(subject),
      address_of(run_gnuplot(script_of(chart, "svg"))), html_element("figcaption", caption));
}

}  // namespace

Illustrated html_of_plots(const Json& result, const PlotOptions& shown) {
  Illustrated plots;
  std::set<std::string> scripts;
  for (PlotOptions options : plots_for(result, shown)) {
    options.ratio = true;
    try {
      Chart chart = chart_of(result, options);
      chart.title.clear();
      if (scripts.insert(script_of(chart, "svg")).second) plots.html += html_figure(chart, scripts.size());
    } catch (const InputError&) {
      continue;  // the result has no such quantity
    } catch (const std::runtime_error&) {
      plots.failure = std::current_exception();
    }
  }
  return plots;
}

}  // namespace slotq::report
