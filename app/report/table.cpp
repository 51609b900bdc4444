#include "app/report/table.hpp"

#include <fmt/core.h>
#include <map>
#include "app/report/cells.hpp"
#include "app/report/entries.hpp"
#include "app/report/main_figures.hpp"

namespace slotq::report {
namespace {

// A balance says little beside an exact mean, so it counts only without one, or if it fails.
bool is_balance_reported(const Json& result, const Json& balance) {
  return !member(member(result, "metrics"), "delay.mean").contains("exact") || is_alarming(balance);
}

class ResultTables {
 public:
  ResultTables(const Json& result, const View& view, Footnotes& cautions)
      : result_(result), view_(view), main_(result, view.names), cautions_(cautions) {}

  void add_to(Document& document) {
    using Role = Section::Role;
    choose_rows();
    document.push_back(Section{Role::figures}.show("Metrics", metrics()));
    document.push_back(Section{Role::figures}.show("Quantiles", distributions()));
    document.push_back(Section{Role::figures}.show("The trace beside independent arrivals", if_iid()));
    if (!document.back().blocks.empty())
      document.back().say(
          "The iid arrivals have the same counts a slot. They are another model, so there is no verdict.");
    document.push_back(Section{Role::figures}.show("Conservation laws", balances()));
    document.push_back(Section{Role::figures}.show("Approximations", approximations()));
    methods_.add_to(document.emplace_back(Section{Role::methods}), view_);
    document.push_back(remarks());
    const std::string left_out =
        left_out_ == 0 ? "the methods" : counted(left_out_, "further row") + " and the methods";
    const bool has_more = left_out_ > 0 || member(result_, "seconds").contains("solve");
    document.push_back(Section{Role::effort}.say(effort()).say(has_more ? pointer_to_all(view_, left_out) : ""));
  }

 private:
  // Beside the main figures, a short table has each row that disagrees or is in doubt, and a row for each warning.
  void choose_rows() {
    const auto choose = [&](const Json& entry, bool is_main) {
      if (!view_.all && !is_main && !is_alarming(entry)) return;
      chosen_.insert(&entry);
      cautions_.mark(caution_of(entry));
    };
    for (const auto& item : member(result_, "metrics").items())
      choose(item.value(), main_.has_metric(item.key(), item.value()));
    for (const Json& formula : member(result_, "formulas")) choose(formula, true);
    for (const auto& item : member(result_, "distributions").items())
      choose(item.value(), main_.has_distribution(item.key()));
    std::set<const Json*> balances;
    for (const Json& balance : member(result_, "balances")) {
      balances.insert(&balance);
      if (is_balance_reported(result_, balance)) choose(balance, true);
    }
    for (const auto& [name, entry] : entries_of(result_)) {
      if (chosen_.contains(entry) || balances.contains(entry)) continue;
      const std::string caution = caution_of(*entry);
      if (cautions_.has(caution)) {
        cautions_.extend_to(caution, name);
      } else if (!caution.empty()) {
        choose(*entry, true);
      }
      left_out_ += chosen_.contains(entry) ? 0 : 1;
    }
  }

  std::string method_mark(const Json& entry) {
    return view_.marks_methods() ? methods_.mark(formatted(member(entry, "method"), 0)) : "";
  }

  Columns metrics() {
    Columns columns({"metric", "exact", "simulated", "std error", "off by", "verdict", "notes"}, "lrrrrll");
    for (const char* kind : {"metrics", "formulas"})
      for (const auto& item : member(result_, kind).items()) {
        const Json& entry = item.value();
        if (!chosen_.contains(&entry)) continue;
        const Json& sim = member(entry, "sim");
        columns.add({item.key(), formatted(member(entry, "exact"), result_.contains("simulation") ? 7 : 12),
                     estimate_cell(sim), error_cell(sim), deviation_cell(entry), verdict_text(member(entry, "verdict")),
                     method_mark(entry) + cautions_.mark(caution_of(entry))},
                    entry.value("verdict", ""));
      }
    return columns;
  }

  Columns distributions() {
    Columns columns({"distribution", "", "50%", "90%", "99%", "99.9%", "checked to", "verdict", "notes"}, "llrrrrrll");
    for (const auto& item : member(result_, "distributions").items()) {
      const Json& entry = item.value();
      if (!chosen_.contains(&entry)) continue;
      bool is_first_row = true;
      for (const std::string side : {"exact", "sim"}) {
        if (!entry.contains(side)) continue;
        std::vector<std::string> row{is_first_row ? item.key() : "", side == "sim" ? "simulated" : side};
        for (const char* level : {"0.5", "0.9", "0.99", "0.999"})
          row.push_back(formatted(member(member(entry[side], "quantiles"), level), 4));
        if (is_first_row)
          row.insert(row.end(), {formatted(member(entry, "checked_to"), 1), verdict_text(member(entry, "verdict")),
                                 method_mark(member(entry, "exact")) + cautions_.mark(caution_of(entry))});
        columns.add(std::move(row), entry.value("verdict", ""));
        is_first_row = false;
      }
    }
    return columns;
  }

  Columns if_iid() {
    Columns columns({"what correlation costs", "trace", "iid arrivals, exact", "notes"}, "lrrl");
    for (const auto& item : member(member(result_, "if_iid"), "metrics").items()) {
      const Json& of_trace = member(result_.at("metrics"), item.key());
      if (of_trace.contains("sim") && chosen_.contains(&of_trace))
        columns.add({item.key(), estimate_cell(of_trace["sim"]), formatted(item.value().at("exact"), 7),
                     method_mark(item.value())});
    }
    return columns;
  }

  Columns balances() {
    Columns columns({"must hold in any model", "off by", "verdict", "notes"}, "lrll");
    for (const auto& item : member(result_, "balances").items())
      if (const Json& entry = item.value(); chosen_.contains(&entry))
        columns.add({name_of_balance(result_, item.key()), deviation_cell(entry),
                     verdict_text(member(entry, "verdict")), cautions_.mark(caution_of(entry))},
                    entry.value("verdict", ""));
    return columns;
  }

  Columns approximations() {
    Columns columns({"approximation (not judged)", "value", "notes"}, "lrl");
    for (const auto& item : member(result_, "approximations").items()) {
      if (view_.all) {
        columns.add({item.key(), formatted(item.value().at("value"), 7), method_mark(item.value())});
      } else {
        ++left_out_;
      }
    }
    return columns;
  }

  [[nodiscard]] Section remarks() const {
    Section section{Section::Role::remarks};
    cautions_.add_to(section, view_);
    for (const Json& warning : member(result_, "warnings")) section.say("Warning: " + view_.message(warning));
    for (const Json& note : member(result_, "notes")) section.say("Note: " + view_.message(note));
    return section;
  }

  [[nodiscard]] std::string effort() const {
    if (!result_.contains("simulation")) return "";
    const Json& run = result_["simulation"];
    const bool slotted = run.contains("slots");
    return fmt::format("Simulated {:.3g} {} in {:.2g} s: {}, seed {}, warm-up {:g} ({}).{}",
                       run.at(slotted ? "slots" : "duration").get<double>(), slotted ? "slots" : "time units",
                       result_.at("seconds").at("simulate").get<double>(),
                       counted(run.at("replications"), "replication"), result_.at("seed").dump(),
                       run.at("warmup").get<double>(), origin_of_warmup(run),
                       member(run, "precision_reached") == true ? " The precision was reached." : "");
  }

  [[nodiscard]] const char* origin_of_warmup(const Json& run) const {
    if (!run.at("warmup_is_automatic")) return "given";
    return result_.contains("trace") ? "a trace has none" : "detected";
  }

  const Json& result_;
  const View& view_;
  MainFigures main_;
  Footnotes& cautions_;
  Footnotes methods_{""};
  std::set<const Json*> chosen_;  // the entries that get a row
  std::size_t left_out_ = 0;
};

}  // namespace

Section heading_of(const Json& result) {
  const std::string name = result.value("name", "");
  std::string title = (name.empty() ? "load " : name + ": load ") +
                      (result.at("load").is_null() ? "unknown" : formatted(result.at("load"), 6));
  for (const auto& station : member(result, "station_loads").items())
    title += fmt::format(", {} {}", station.key(), formatted(station.value(), 6));
  for (const auto& param : member(result, "params").items())
    title += fmt::format(", {} = {}", param.key(), formatted(param.value(), 6));
  Section section{Section::Role::summary};
  section.say(Block::Kind::title, title);
  if (const std::string source = source_of_trace(result); !source.empty()) {
    const Json& read = result["trace"];
    section.say(fmt::format("{} That is {} packets in {} slots, or {} a slot.", source, read.at("packets").dump(),
                            read.at("slots").dump(), formatted(read.at("rate"), 6)));
  }
  return section;
}

std::string verdict_of_run(const Json& result) {
  if (!result.contains("verdict")) return "";
  std::map<std::string, int> counts;
  for (const char* kind : {"metrics", "distributions"})
    for (const Json& entry : member(result, kind)) ++counts[entry.value("verdict", "")];
  for (const Json& balance : member(result, "balances"))
    if (is_balance_reported(result, balance)) ++counts[balance.value("verdict", "")];
  return fmt::format("Verdict: {} ({} agree, {} disagree, {} inconclusive; false-alarm rate at most {:g}%).",
                     verdict_text(result["verdict"]), counts["agree"], counts["disagree"], counts["inconclusive"],
                     100 * result.at("false_alarm_rate").get<double>());
}

void add_figures(const Json& result, const View& view, Footnotes& cautions, Document& document) {
  ResultTables(result, view, cautions).add_to(document);
}

std::string source_of_trace(const Json& result) {
  const Json& trace = member(result, "trace");
  if (!trace.contains("file")) return "";
  const std::string unit = trace.at("span_unit");
  const Json& left_out = trace.at("rows_left_out");
  return fmt::format("Read {}, column {}: {} rows of {}{}, which span {} {}.", trace.at("file").dump(),
                     trace.at("column").dump(), trace.at("rows").dump(), formatted(trace.at("form"), 0),
                     left_out == 0 ? "" : " (" + left_out.dump() + " others left out)", formatted(trace.at("span"), 9),
                     unit == "file" ? "in the file's unit" : unit);
}

std::string pointer_to_all(const View& view, const std::string& left_out) {
  return view.all || view.way_to_all.empty() ? "" : fmt::format("{} adds {}.", view.way_to_all, left_out);
}

}  // namespace slotq::report
