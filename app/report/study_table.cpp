#include "app/report/study_table.hpp"

#include <algorithm>
#include <map>
#include <string_view>
#include "app/report/cells.hpp"
#include "app/report/claims_table.hpp"
#include "app/report/inconclusive.hpp"
#include "app/report/points_table.hpp"
#include "app/report/table.hpp"

namespace slotq::report {
namespace {

Section summary_of(const Json& result, const View& view) {
  const bool has_grid = result.contains("points");
  Section summary = has_grid ? heading_of_study(result) : heading_of(result);
  if (result.value("partial", false))
    summary.say(has_grid ? "CUT SHORT: not every point was finished."
                         : "CUT SHORT: the work was stopped before its end.");
  if (const Json& shard = member(result, "shard"); shard.is_object())
    summary.say(fmt::format("This is shard {} of {}. Give all of them to slotq merge for the job's result.",
                            formatted(member(shard, "index"), 0), formatted(member(shard, "count"), 0)));
  summary.say(Block::Kind::verdict, best_of_search(result));
  const std::string verdict = result.contains("claims") ? verdict_of_check(result)
                              : has_grid                ? verdict_of_study(result)
                                                        : verdict_of_run(result);
  summary.say(Block::Kind::verdict, verdict, result.value("verdict", ""));
  for (const std::string& line : why_inconclusive(result)) summary.say(view.message(line));
  // The model's own two sides have a say in the verdict of a check.
  if (result.contains("model_verdict"))
    summary.say(fmt::format("The model's own exact and simulated sides: {}.", verdict_text(result["model_verdict"])));
  return summary;
}

// Where a whole name first stands in a text that has a space at each end. The name of a class may hold a hyphen, so the
// text cannot be split at its operators.
std::size_t position_of_name(const std::string& text, const std::string& name) {
  constexpr std::string_view separators = " \t\n<>=!+-*/^(),?:&|";
  const auto separates = [&](std::size_t at) { return separators.find(text[at]) != std::string_view::npos; };
  std::size_t at = text.find(name, 1);
  while (at != std::string::npos && !(separates(at - 1) && separates(at + name.size()))) at = text.find(name, at + 1);
  return at;
}

}  // namespace

Document document_of(const Json& result, const View& view) {
  Document document{summary_of(result, view)};
  Footnotes cautions("!");
  add_claims(result, view, cautions, document);
  if (result.contains("points")) {
    add_points(result, view, cautions, document);
  } else {
    add_figures(result, view, cautions, document);
  }
  return document;
}

std::string table_of(const Json& result, const View& view) { return text_of(document_of(result, view)); }

std::vector<std::string> metrics_in(const Json& result, const Json& formulas) {
  std::string text = " ";
  for (const Json& formula : formulas) text += formatted(formula, 0) + " ";
  std::map<std::size_t, std::string> by_position;
  for (const Json* point : points_of(result))
    for (const auto& metric : member(*point, "metrics").items())
      if (const std::size_t at = position_of_name(text, metric.key()); at != std::string::npos)
        by_position[at] = metric.key();
  std::vector<std::string> names;
  names.reserve(by_position.size());
  for (const auto& [at, name] : by_position) names.push_back(name);
  return names;
}

std::vector<std::string> shown_metrics(const Json& result, const std::vector<std::string>& asked) {
  if (!asked.empty()) return asked;
  if (!member(result, "searched").empty()) return result["searched"];
  const Json& goal = member(result, "goal");
  for (const Json& formulas :
       {Json::array({member(goal, "minimize"), member(goal, "maximize")}), member(goal, "subject_to")})
    if (const std::vector<std::string> names = metrics_in(result, formulas); !names.empty()) return {names.front()};
  const std::vector<const Json*> points = points_of(result);
  const auto anywhere = [&](const char* name) {
    return std::any_of(points.begin(), points.end(),
                       [&](const Json* point) { return member(*point, "metrics").contains(name); });
  };
  if (anywhere("delay.high.mean") && anywhere("delay.low.mean")) return {"delay.high.mean", "delay.low.mean"};
  return {anywhere("delay.mean") ? "delay.mean" : "content.mean"};
}

}  // namespace slotq::report
