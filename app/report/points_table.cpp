#include "app/report/points_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include "app/report/cells.hpp"
#include "app/report/descriptions.hpp"
#include "app/report/entries.hpp"
#include "app/report/study_table.hpp"
#include "app/report/table.hpp"
#include "model/spelling.hpp"

namespace slotq::report {
namespace {

// The longer message is in the JSON.
constexpr std::size_t longest_error_in_a_row = 80;

// Texts in the order of their first mention, each once.
class DistinctTexts {
 public:
  void add(const std::string& text) {
    if (!text.empty() && seen_.insert(text).second) list_.push_back(text);
  }
  [[nodiscard]] const std::vector<std::string>& list() const { return list_; }

 private:
  std::set<std::string> seen_;
  std::vector<std::string> list_;
};

// The points of a grid have like messages with other numbers, so the first of each kind can stand for them all.
std::string kind_of(std::string message) {
  std::erase_if(message, [](char character) {
    return std::string_view("0123456789.e+-").find(character) != std::string_view::npos;
  });
  return message;
}

// The difference from the first model. Two exact values that differ only by rounding give 0.
std::string difference_cell(const Json& gap, const Json& entry) {
  constexpr double exact_accuracy = 1e-12;
  const Json& exact = member(gap, "exact");
  const Json& own = member(entry, "exact");
  if (exact.is_number() && own.is_number() &&
      std::abs(exact.get<double>()) < exact_accuracy * std::abs(own.get<double>()))
    return "0";
  return formatted(exact.is_null() ? member(member(gap, "sim"), "estimate") : exact, 5);
}

// A probability with too few events is known only by its bound.
std::string constrained_cell(const Json& entry) {
  if (entry.contains("exact")) return formatted(entry["exact"], 5);
  const Json& sim = member(entry, "sim");
  return sim.contains("one_sided") ? error_cell(sim) : estimate_cell(sim);
}

// A distribution has no row of its own here, so its mean and its variance stand for it.
std::vector<std::string> with_moments_for_distributions(const Json& result, const std::vector<std::string>& names) {
  const Json descriptions = descriptions_of(result);
  DistinctTexts rows;
  for (const std::string& name : names) {
    if (member(member(descriptions, name), "kind") != "distribution") {
      rows.add(name);
      continue;
    }
    for (const Statistic statistic : {Statistic::mean, Statistic::variance}) rows.add(metric_name(name, statistic));
  }
  return rows.list();
}

// A warning on figures that have no row.
struct UnshownCaution {
  std::string first;  // the point at which it was first given, and its text there
  DistinctTexts names;
};

class StudyTables {
 public:
  StudyTables(const Json& result, const View& view, Footnotes& cautions)
      : result_(result), view_(view), cautions_(cautions) {
    // The table of a search has the objective, so its metrics need no rows unless they are asked for.
    if (!result.contains("goal") || !view.names.empty())
      names_ = with_moments_for_distributions(result, shown_metrics(result, view.names));
  }

  void add_to(Document& document) {
    using Role = Section::Role;
    if (result_.contains("goal")) document.push_back(Section{Role::figures}.show("The search", search()));
    document.push_back(Section{Role::figures}.show("Metrics", metrics()));
    methods_.add_to(document.emplace_back(Section{Role::methods}), view_);
    document.push_back(remarks());
    document.push_back(
        Section{Role::effort}.say(effort()).say(pointer_to_all(view_, "the other metrics and the methods")));
  }

 private:
  [[nodiscard]] std::string search_remark(const Json& point) const {
    if (point.contains("error")) {
      std::string error = view_.message(point["error"]);
      if (error.size() > longest_error_in_a_row)
        error = error.substr(0, error.rfind(' ', longest_error_in_a_row)) + " ...";
      return error;
    }
    const Json& best = member(result_, "best");
    const Json& rivals = member(best, "rivals");
    const bool is_rival = std::find(rivals.begin(), rivals.end(), point.at("params")) != rivals.end();
    if (!point.value("feasible", true)) return is_rival ? "rival, perhaps infeasible" : "infeasible";
    return member(best, "params") == point.at("params") ? "best" : is_rival ? "rival" : "";
  }

  [[nodiscard]] Columns search() const {
    const std::vector<std::string> constrained = metrics_in(result_, member(result_["goal"], "subject_to"));
    std::vector<std::string> headings{"point", "best", "load", "objective", "margin"};
    headings.insert(headings.end(), constrained.begin(), constrained.end());
    headings.emplace_back();
    Columns columns(headings, "llrrr" + std::string(constrained.size(), 'r') + "l");
    for (const Json* point : points_of(result_)) {
      std::vector<std::string> row{
          label_of(result_, *point),
          point->contains("error") ? "" : label_of({{"over", member(result_, "searched")}}, *point),
          formatted(member(*point, "load"), 5), formatted(member(*point, "objective"), 7),
          point->value("margin", 0.0) > 0 ? formatted((*point)["margin"], 2) : ""};
      for (const std::string& name : constrained) row.push_back(constrained_cell(metric_entry(*point, name)));
      row.push_back(search_remark(*point));
      columns.add(std::move(row));
    }
    return columns;
  }

  // The metrics that are asked for, and whatever disagrees or is in doubt. Warnings on the rest are gathered.
  std::vector<NamedEntry> rows_at(const Json& point) {
    std::vector<NamedEntry> rows;
    for (const std::string& name : names_)
      if (const Json& entry = metric_entry(point, name); !entry.is_null()) rows.push_back({name, &entry});
    const std::size_t asked = rows.size();
    for (const NamedEntry& row : rows) cautions_.mark(caution_of(*row.entry));
    std::set<const Json*> balances;
    for (const Json& balance : member(point, "balances")) balances.insert(&balance);
    for (const NamedEntry& other : entries_of(point)) {
      const auto is_other = [&](const NamedEntry& row) { return row.entry == other.entry; };
      if (std::any_of(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(asked), is_other)) continue;
      const bool is_metric = &metric_entry(point, other.name) == other.entry;
      const bool has_caution = !caution_of(*other.entry).empty() && !balances.contains(other.entry);
      if (is_alarming(*other.entry) || (view_.all && (is_metric || has_caution))) {
        rows.push_back(other);
      } else if (has_caution && cautions_.has(caution_of(*other.entry))) {
        cautions_.extend_to(caution_of(*other.entry), other.name);
      } else if (has_caution) {
        gather_caution(point, other);
      }
    }
    return rows;
  }

  void gather_caution(const Json& point, const NamedEntry& figure) {
    const std::string caution = caution_of(*figure.entry);
    UnshownCaution& gathered = unshown_cautions_[kind_of(caution)];
    const std::string label = label_of(result_, point);
    if (gathered.first.empty())
      gathered.first = (label.empty() ? "" : ", first at " + label) + ": " + view_.message(caution);
    gathered.names.add(figure.name);
  }

  Columns metrics() {
    Columns columns({"point", "load", "metric", "exact", "simulated", "std error", "off by", "less the first",
                     "95% interval", "verdict", "notes"},
                    "lrlrrrrrlll");
    for (const Json* point : points_of(result_)) {
      bool is_first_row = true;
      for (const auto& [name, entry] : rows_at(*point)) {
        const Json& sim = member(*entry, "sim");
        const Json& gap = member(member(*point, "differences"), name);
        const Json& ci = member(member(gap, "sim"), "ci");
        const std::string method = view_.marks_methods() ? methods_.mark(formatted(member(*entry, "method"), 0)) : "";
        columns.add({is_first_row ? label_of(result_, *point) : "", is_first_row ? formatted(point->at("load"), 5) : "",
                     name, formatted(member(*entry, "exact"), 7), estimate_cell(sim), error_cell(sim),
                     deviation_cell(*entry), difference_cell(gap, *entry),
                     ci.is_array() ? formatted(ci.at(0), 5) + " to " + formatted(ci.at(1), 5) : "",
                     verdict_text(member(*entry, "verdict")), method + cautions_.mark(caution_of(*entry))},
                    entry->value("verdict", ""));
        is_first_row = false;
      }
    }
    return columns;
  }

  // Says where a metric that some points have is missing.
  [[nodiscard]] std::string lack_of(const std::string& name) const {
    std::vector<const Json*> lacking;
    bool is_anywhere = false;
    for (const Json* point : points_of(result_)) {
      is_anywhere |= !metric_entry(*point, name).is_null();
      if (point->contains("metrics") && metric_entry(*point, name).is_null()) lacking.push_back(point);
    }
    if (!is_anywhere || lacking.empty()) return "";
    return fmt::format(
        "Note: {} has no value at {}, first at {}.{}", name, counted(lacking.size(), "point"),
        label_of(result_, *lacking.front()),
        lacking.front()->contains("simulation") ? "" : " That point was not simulated, and a simulation may give one.");
  }

  [[nodiscard]] Section remarks() const {
    Section section{Section::Role::remarks};
    cautions_.add_to(section, view_);
    for (const auto& [kind, gathered] : unshown_cautions_)
      section.say(fmt::format("Warning for {}{}", some_of(gathered.names.list()), gathered.first));
    DistinctTexts lines;
    for (const Json* point : points_of(result_)) {
      if (point->contains("error") && !result_.contains("goal"))
        lines.add(label_of(result_, *point) + ": " + view_.message((*point)["error"]));
      for (const Json& warning : member(*point, "warnings")) lines.add("Warning: " + view_.message(warning));
    }
    for (const Json& note : member(result_, "notes")) lines.add("Note: " + view_.message(note));
    std::set<std::string> kinds;
    for (const Json* point : points_of(result_))
      for (const Json& note : member(*point, "notes"))
        if (view_.all || kinds.insert(kind_of(formatted(note, 0))).second) lines.add("Note: " + view_.message(note));
    for (const std::string& name : names_) lines.add(lack_of(name));
    for (const std::string& line : lines.list()) section.say(line);
    return section;
  }

  [[nodiscard]] std::string effort() const {
    std::size_t simulated = 0;
    std::map<std::string, double> lengths;
    for (const Json* point : points_of(result_)) {
      if (!point->contains("simulation")) continue;
      const Json& run = (*point)["simulation"];
      const bool slotted = run.contains("slots");
      lengths[slotted ? "slots" : "time units"] += run.at(slotted ? "slots" : "duration").get<double>();
      ++simulated;
    }
    if (simulated == 0) return "";
    std::string total;
    for (const auto& [unit, length] : lengths)
      total += fmt::format("{}{:.3g} {}", total.empty() ? "" : " and ", length, unit);
    return fmt::format("Simulated {} in all at {}, seed {}.", total, counted(simulated, "point"),
                       result_.at("seed").dump());
  }

  const Json& result_;
  const View& view_;
  Footnotes& cautions_;
  Footnotes methods_{""};
  std::vector<std::string> names_;
  std::map<std::string, UnshownCaution> unshown_cautions_;  // by their text without its numbers
};

}  // namespace

Section heading_of_study(const Json& result) {
  DistinctTexts names;
  DistinctTexts sources;
  for (const Json* point : points_of(result)) {
    names.add(point->value("variant", point->value("name", "")));
    sources.add(source_of_trace(*point));
  }
  std::vector<std::string> params;
  for (const Json& param : member(result, "over")) params.push_back(formatted(param, 0));
  Section section{Section::Role::summary};
  section.say(Block::Kind::title, (names.list().empty() ? "" : comma_list(names.list()) + ": ") +
                                      counted(result.at("points").size(), "point") +
                                      (params.empty() ? "" : " over " + comma_list(params)));
  for (const std::string& source : sources.list()) section.say(source);
  return section;
}

std::string verdict_of_study(const Json& result) {
  if (!result.contains("verdict")) return "";
  std::map<std::string, int> counts;
  for (const Json* point : points_of(result)) ++counts[point->value("verdict", "")];
  // Such a result keeps only the best point of each search.
  const std::string points = result.contains("searched")
                                 ? "over all the points that were searched"
                                 : fmt::format("points: {} agree, {} disagree, {} inconclusive", counts["agree"],
                                               counts["disagree"], counts["inconclusive"]);
  return fmt::format("Verdict: {} ({}; false-alarm rate at most {:g}%).", verdict_text(result["verdict"]), points,
                     100 * result.at("false_alarm_rate").get<double>());
}

std::string best_of_search(const Json& result) {
  const std::vector<const Json*> points = points_of(result);
  const auto is_feasible = [](const Json* point) {
    return !point->contains("error") && point->value("feasible", true);
  };
  if (result.contains("goal") && std::none_of(points.begin(), points.end(), is_feasible))
    return "Best: none, since no point is feasible.";
  if (!result.contains("best")) return "";
  const Json& best = result["best"];
  const bool is_confirmed = member(best, "rivals").empty() && !best.value("doubtful", false);
  return fmt::format("Best{}: {}, with an objective of {}.", is_confirmed ? "" : ", but not confirmed by this run",
                     label_of(result, best), formatted(best.at("objective"), 7));
}

void add_points(const Json& result, const View& view, Footnotes& cautions, Document& document) {
  StudyTables(result, view, cautions).add_to(document);
}

}  // namespace slotq::report
