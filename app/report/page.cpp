#include "app/report/page.hpp"

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <map>
#include <set>
#include "app/report/cells.hpp"
#include "app/report/descriptions.hpp"
#include "app/report/html.hpp"
#include "app/report/model_words.hpp"
#include "app/report/page_methods.hpp"
#include "app/report/rerun_command.hpp"
#include "app/report/study_table.hpp"
#include "app/study/sweep.hpp"
#include "model/spelling.hpp"

namespace slotq::report {
namespace {

constexpr const char* page_style = R"(<style>
body { font-family: system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 72em; margin: 2em auto; padding: 0 1em }
p, dl, pre, figure { max-width: 56em }
h1 { font-size: 1.6em; line-height: 1.25; margin-bottom: .2em }
h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #ccc }
h3 { font-size: 1em; margin: 1.2em 0 .3em }
dl { display: grid; grid-template-columns: fit-content(11em) 1fr; gap: .4em 1.2em }
dl.methods { grid-template-columns: 1fr 1fr; font-size: .93em }
dt { font-weight: 600 }
dl.methods dt { font-weight: normal }
dl.methods dd, figcaption, .legend { color: #555 }
dd { margin: 0 }
figure { margin: 1.2em 0; break-inside: avoid }
img { max-width: 100% }
figcaption, .legend { font-size: .9em }
pre { background: #f4f4f4; padding: .8em; white-space: pre-wrap; font-size: .88em }
code { background: #f1f1f1; padding: 0 .2em; font-size: .95em }
summary { cursor: pointer; margin: .6em 0 }
@media (max-width: 560px) {
  body { font-size: 15px; margin-top: 1em; padding: 0 .7em }
  dl { display: block }
  dd { margin-bottom: .6em }
  .slotq table { font-size: .8em }
  .slotq th, .slotq td { padding: .25em .35em }
  .slotq tr > :first-child { padding-left: .6em }
  .scrolls { background: linear-gradient(to left, #fff 50%, #fff0) right / 3em 100% no-repeat local,
                         linear-gradient(to left, #0004, #0000) right / 1em 100% no-repeat }
}
@media print { .slotq .scrolls { overflow: visible } .slotq table { font-size: .8em } }
</style>
)";

using SectionRoles = std::set<Section::Role>;

std::string html_of_roles(const Document& document, const SectionRoles& roles) {
  std::string html;
  for (const Section& section : document)
    if (roles.contains(section.role)) html += html_of(section);
  return html;
}

std::string chapter(const std::string& heading, const std::string& html) {
  return html.empty() ? "" : html_element("h2", heading) + html;
}

std::string folded(const std::string& summary, const std::string& html) {
  return "<details>" + html_element("summary", summary) + html + "</details>\n";
}

std::string name_of_page(const Json& result) {
  if (result.at("request").at("models").size() > 1) return "A comparison of models";
  for (const Json* point : points_of(result))
    if (const std::string name = point->value("name", ""); !name.empty()) return name;
  return "A queueing model";
}

// Each param of the points from `first` to before `last`, with its values there.
std::string params_in_words(const std::vector<const Json*>& points, std::size_t first, std::size_t last) {
  constexpr std::size_t most_listed = 8;
  std::map<std::string, std::set<double>> values;
  for (std::size_t i = first; i < last; ++i)
    for (const auto& param : member(*points[i], "params").items())
      values[param.key()].insert(param.value().get<double>());
  std::string words;
  for (const auto& [name, taken] : values) {
    std::vector<std::string> listed;
    for (const double value : taken) listed.push_back(formatted(value, 10));
    words += (words.empty() ? "" : "; ") + name +
             (listed.size() <= most_listed
                  ? " = " + comma_list(listed)
                  : fmt::format(" takes {} values from {} to {}", listed.size(), listed.front(), listed.back()));
  }
  return words.empty() ? "" : words + ".";
}

std::string goal_in_words(const Json& goal) {
  const bool maximizes = goal.contains("maximize");
  std::string words =
      (maximizes ? "Maximize " : "Minimize ") + formatted(goal.at(maximizes ? "maximize" : "minimize"), 0);
  const std::vector<std::string> constraints = goal.at("subject_to");
  return words + (constraints.empty() ? "" : ", subject to " + comma_list(constraints)) + ".";
}

std::string html_of_words(const std::string& words) {
  std::vector<std::string> pieces;
  boost::split(pieces, words, [](char c) { return c == formula_mark; });
  std::string html;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    html += i % 2 == 0 ? html_text(pieces[i]) : "<code>" + html_text(pieces[i]) + "</code>";
  return html;
}

std::string html_of_models(const Json& result) {
  const Json& models = result.at("request").at("models");
  const std::vector<const Json*> points = points_of(result);
  std::string html;
  for (std::size_t i = 0; i < models.size(); ++i) {
    const std::size_t first = i * points.size() / models.size();
    const Json model = Json::parse(models[i].at("text").get<std::string>());
    std::vector<DescribedPart> parts = model_in_words(model);
    for (const std::string flag : result["request"].at("flags"))
      if (flag.starts_with("--define=")) parts.push_back({"Helper", flag.substr(flag.find('=') + 1) + "."});
    parts.insert(parts.begin(),
                 {"Parameters", params_in_words(points, first, (i + 1) * points.size() / models.size())});
    if (result.contains("goal")) parts.push_back({"Goal", goal_in_words(result["goal"])});
    if (models.size() > 1) {
      const std::string name = formatted(member(model, "name"), 0);
      const std::string variant = points.at(first)->value("variant", "");
      html += html_element("h3", name.empty() || name == variant ? variant : variant + ": " + name);
    }
    html += "<dl>\n";
    for (const DescribedPart& part : parts)
      if (!part.text.empty()) html += html_element("dt", part.heading) + "<dd>" + html_of_words(part.text) + "</dd>\n";
    html += "</dl>\n";
  }
  return html;
}

// What the less obvious columns of these tables mean.
std::string legend_of(const Document& document) {
  static const std::map<std::string, std::string> meanings{
      {"off by", "“Off by” is the simulated value minus the exact or claimed one, in standard errors."},
      {"checked to", "“Checked to” is the smallest tail probability that the simulation could test."},
      {"would detect", "“Would detect” is the relative error at which the claim would just have failed."},
      {"tail at", "A claim on a distribution is shown at the point where it fits worst."},
      {"pmf at", "A claim on a distribution is shown at the point where it fits worst."},
      {"less the first", "“Less the first” is the difference from the first model."},
      {"margin", "“Margin” is how far the objective moves within the 95% intervals."}};
  std::string legend;
  for (const Section& section : document)
    for (const Block& block : section.blocks)
      for (const std::size_t column : block.table ? block.table->used_columns() : std::vector<std::size_t>()) {
        const auto found = meanings.find(block.table->rows().front().cells[column]);
        if (found != meanings.end() && legend.find(found->second) == std::string::npos) legend += found->second + " ";
      }
  return legend.empty() ? "" : html_element("p", legend, "legend");
}

Columns quantities_of(const Json& result) {
  Columns columns({"quantity", "kind", "unit", "observed for each"}, "llll");
  const Json descriptions = descriptions_of(result);
  for (const auto& item : descriptions.items())
    columns.add({item.key(), item.value().value("kind", ""), item.value().value("unit", ""),
                 item.value().value("observed_for", "")});
  return columns;
}

// The full tables, with those remarks that the main ones have not made.
std::string html_of_all_figures(const Json& result, View view, const Document& main) {
  const std::string quantities = html_of(quantities_of(result), "Quantities");
  if (points_of(result).size() > study::most_points_with_distributions)
    return html_element(
               "p",
               "There are too many points to list every metric here. The command below writes them all with --csv.") +
           quantities;
  view.all = true;
  Document full = document_of(result, view);
  std::set<std::string> said;
  for (const Section& section : main)
    for (const Block& block : section.blocks)
      if (block.kind == Block::Kind::paragraph) said.insert(block.text);
  for (Section& section : full)
    std::erase_if(section.blocks, [&](const Block& block) { return !block.table && said.contains(block.text); });
  return folded("Show every metric and distribution",
                html_of_roles(full, {Section::Role::figures, Section::Role::remarks}) + quantities);
}

// Python may give a claim as a function, which no flag records.
bool has_unrecorded_claims(const Json& result) {
  const Json& request = result.at("request");
  const auto is_claim = [](const std::string& flag) { return flag.starts_with("--claim="); };
  std::size_t recorded = std::count_if(request.at("flags").begin(), request["flags"].end(), is_claim);
  const Json model = Json::parse(request.at("models").at(0).at("text").get<std::string>());
  for (const auto& item : model.items()) recorded += lower_case(item.key()) == "claims" ? item.value().size() : 0;
  return member(result, "claims").size() > recorded;
}

std::string html_of_rerun(const Json& result, const PlotOptions& shown) {
  const RerunCommand command = rerun_command(result, shown.names);
  std::string words =
      fmt::format("With slotq {}, this command gives the same numbers.", formatted(result.at("version"), 0));
  if (result.value("partial", false) || result.contains("shard"))
    words = fmt::format("This result is only a part of a job. With slotq {}, this command runs all of it.",
                        formatted(result["version"], 0));
  if (!command.files.empty())
    words += command.files.size() == 1 ? " It reads the model file below." : " It reads the model files below.";
  const Json& models = result["request"]["models"];
  if (std::any_of(models.begin(), models.end(), [](const Json& model) { return model.contains("data_digest"); }))
    words += " It also needs the data files that the model names, which this page does not hold.";
  if (has_unrecorded_claims(result)) words += " It lacks the claims that were given as functions.";
  std::string html = html_element("p", words) + html_element("pre", command.line, "command");
  for (const NeededFile& file : command.files)
    html += html_element("h3", file.path) + html_element("pre", file.text, "file");
  return html;
}

}  // namespace

Illustrated page_of(const Json& result, const PlotOptions& shown) {
  using Role = Section::Role;
  const View view{.names = shown.names, .way_to_all = "", .lists_methods_apart = true};
  Document main = document_of(result, view);
  const std::string name = name_of_page(result);
  // The heading has the name already.
  if (std::string& title = main.front().blocks.front().text; title.starts_with(name + ": "))
    title.erase(0, name.size() + 2);
  const Illustrated plots = html_of_plots(result, shown);
  const std::string html =
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n" +
      html_element("title", name) + html_style() + page_style + "</head>\n<body class=\"slotq\">\n" +
      html_element("h1", name) + html_of_roles(main, {Role::summary}) +
      chapter(result.at("request").at("models").size() > 1 ? "The models" : "The model", html_of_models(result)) +
      chapter("Results", html_of_roles(main, {Role::claim, Role::figures}) + legend_of(main) +
                             html_of_roles(main, {Role::remarks, Role::effort})) +
      chapter("Plots", plots.html) + chapter("All results", html_of_all_figures(result, view, main)) +
      chapter("Methods", html_of_methods(result)) + chapter("To run it again", html_of_rerun(result, shown)) +
      "</body>\n</html>\n";
  return {html, plots.failure};
}

std::string html_tables_of(const Json& result, const View& view) {
  std::string html = html_style() + "<div class=\"slotq\">\n";
  for (const Section& section : document_of(result, view)) html += html_of(section);
  return html + "</div>\n";
}

}  // namespace slotq::report
