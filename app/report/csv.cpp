#include "app/report/csv.hpp"

#include <algorithm>
#include <set>

#include "app/report/cells.hpp"

namespace slotq::report {
namespace {

// Text that a spreadsheet would run as a formula gets an apostrophe before it.
std::string csv_cell(const Json& value) {
  if (!value.is_string()) return value.is_number() && !std::isnan(value.get<double>()) ? value.dump() : "";
  const std::string text = value;
  if (text == "inf") return "Inf";
  const std::size_t first = text.find_first_not_of(" \n");
  const bool looks_like_formula =
      first != std::string::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
  std::string cell = looks_like_formula ? "\"'" : "\"";
  for (const char character : text) cell += character == '"' ? "\"\"" : std::string(1, character);
  return cell + '"';
}

Json item_of(const Json& list, std::size_t i) { return i < list.size() ? list[i] : Json(); }

}  // namespace

std::string to_csv(const Json& result) {
  const std::vector<std::string> fixed{"model",     "load",   "metric",  "x",       "exact", "estimate",
                                       "std_error", "ci_low", "ci_high", "verdict", "note"};
  std::set<std::string> params;
  for (const Json* point : points_of(result))
    for (const auto& param : member(*point, "params").items()) params.insert(param.key());
  std::string text;
  for (const std::string& name : params)
    text += (std::find(fixed.begin(), fixed.end(), name) != fixed.end() ? "param." : "") + name + ",";
  for (const std::string& name : fixed) text += name + (name == fixed.back() ? "\n" : ",");

  for (const Json* point : points_of(result)) {
    std::string start;
    for (const std::string& name : params) start += csv_cell(member(member(*point, "params"), name)) + ",";
    start += csv_cell(member(*point, point->contains("variant") ? "variant" : "name")) + "," +
             csv_cell(member(*point, "load"));
    const auto add_row = [&](const std::vector<Json>& cells) {
      text += start;
      for (const Json& cell : cells) text += "," + csv_cell(cell);
      text += "\n";
    };
    if (point->contains("error")) add_row({{}, {}, {}, {}, {}, {}, {}, {}, (*point)["error"]});
    for (const std::string kind : {"metrics", "formulas", "differences"})
      for (const auto& item : member(*point, kind).items()) {
        const Json& sim = member(item.value(), "sim");
        add_row({(kind == "differences" ? "difference." : "") + item.key(),
                 {},
                 member(item.value(), "exact"),
                 member(sim, "estimate"),
                 member(sim, "std_error"),
                 item_of(member(sim, "ci"), 0),
                 item_of(member(sim, "ci"), 1),
                 member(item.value(), "verdict"),
                 member(sim, "warning")});
      }
    for (const auto& item : member(*point, "distributions").items()) {
      const Json& exact = member(item.value(), "exact");
      const Json& sim = member(item.value(), "sim");
      const Json& longer = member(exact, "tail").size() > member(sim, "tail").size() ? exact : sim;
      for (std::size_t i = 0; i < member(longer, "tail").size(); ++i)
        add_row({item.key() + ".tail",
                 longer.contains("grid") ? item_of(longer["grid"], i) : Json(i),
                 item_of(member(exact, "tail"), i),
                 item_of(member(sim, "tail"), i),
                 item_of(member(sim, "tail_std_error"), i),
                 {},
                 {},
                 {},
                 {}});
    }
  }
  return text;
}

}  // namespace slotq::report
