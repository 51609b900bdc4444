#include "app/report/study_table.hpp"

#include <algorithm>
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

std::vector<std::string> shown_metrics(const Json& result, const std::vector<std::string>& asked) {
  if (!asked.empty()) return asked;
  if (!member(result, "searched").empty()) return result["searched"];
  const std::vector<const Json*> points = points_of(result);
  const auto anywhere = [&](const char* name) {
    return std::any_of(points.begin(), points.end(),
                       [&](const Json* point) { return member(*point, "metrics").contains(name); });
  };
  if (anywhere("delay.high.mean") && anywhere("delay.low.mean")) return {"delay.high.mean", "delay.low.mean"};
  return {anywhere("delay.mean") ? "delay.mean" : "content.mean"};
}

}  // namespace slotq::report
