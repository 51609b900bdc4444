#include "app/python/views.hpp"

#include <pybind11/stl.h>
#include "app/command/shown_formulas.hpp"
#include "app/report/latex.hpp"
#include "app/report/page.hpp"
#include "app/report/study_table.hpp"
#include "io/classic_locale.hpp"

namespace slotq::python {
namespace {

using report::Json;
using ShownNames = std::vector<std::string>;

Json result_showing(const std::string& text, const ShownNames& names) {
  Json result = Json::parse(text);
  command::add_shown_formulas(result, names);
  return result;
}

// `form` is text, html or latex.
std::string tables(const std::string& text, const std::string& form, const ShownNames& names, bool all,
                   const pybind11::function& reword) {
  const ClassicLocale classic;
  const Json result = result_showing(text, names);
  const report::View view{names, all, form == "latex" ? "" : "table(all=True)",
                          [&](const std::string& message) { return pybind11::cast<std::string>(reword(message)); }};
  if (form == "html") return report::html_tables_of(result, view);
  return form == "latex" ? report::latex_of(report::document_of(result, view)) : report::table_of(result, view);
}

// The page, and why it lacks its plots, if it does.
std::pair<std::string, std::string> page(const std::string& text, const ShownNames& names) {
  const ClassicLocale classic;
  const report::Illustrated made = report::page_of(result_showing(text, names), {names});
  try {
    if (made.failure) std::rethrow_exception(made.failure);
  } catch (const std::runtime_error& error) {
    return {made.html, error.what()};
  }
  return {made.html, ""};
}

Json axis_json(const report::PlotAxis& axis) {
  return {{"label", axis.label},
          {"is_logarithmic", axis.is_logarithmic},
          {"range", axis.range ? Json(*axis.range) : Json()}};
}

Json dots_json(const report::Dots& dots) {
  Json rows = Json::array();
  for (const report::Dot& dot : dots) rows.push_back({dot.x, dot.y, dot.low, dot.high});
  return rows;
}

Json panel_json(const report::Panel& panel) {
  Json json{{"y", axis_json(panel.y)}, {"curves", Json::array()}};
  for (const report::Curve& curve : panel.curves)
    json["curves"].push_back({{"label", curve.label},
                              {"exact", dots_json(curve.exact)},
                              {"simulated", dots_json(curve.simulated)},
                              {"without_interval", dots_json(curve.without_interval)},
                              {"asymptote", dots_json(curve.asymptote)},
                              {"claimed", dots_json(curve.claimed)},
                              {"claim_markers", dots_json(report::claim_markers(curve.claimed))}});
  return json;
}

// What --plot would draw, as JSON text.
std::string chart(const std::string& text, const ShownNames& names, bool pmf, bool ratio) {
  const ClassicLocale classic;
  const report::Chart made =
      report::chart_of(result_showing(text, names), {.names = names, .pmf = pmf, .ratio = ratio});
  Json json{{"title", made.title},
            {"x", axis_json(made.x)},
            {"interval_meaning", made.interval_meaning},
            {"has_key", made.has_key},
            {"panels", Json::array({panel_json(made.main)})}};
  if (made.ratios) json["panels"].push_back(panel_json(*made.ratios));
  return json.dump();
}

}  // namespace

void define_views(pybind11::module_& module) {
  module.def("tables", tables);
  module.def("page", page);
  module.def("chart", chart);
}

}  // namespace slotq::python
