#include "app/report/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "app/report/cells.hpp"
#include "app/report/columns.hpp"

namespace slotq::report {
namespace {

// Texts that several rows share, each with a mark of its own.
class Footnotes {
 public:
  explicit Footnotes(std::string prefix) : prefix_(std::move(prefix)) {}

  std::string mark(const Json& text) {
    if (!text.is_string()) return "";
    const auto position = std::find(texts_.begin(), texts_.end(), text.get<std::string>()) - texts_.begin();
    if (position == std::ssize(texts_)) texts_.push_back(text);
    return label(position);
  }

  [[nodiscard]] std::string text() const {
    std::string lines;
    for (std::size_t i = 0; i < texts_.size(); ++i) lines += wrapped(label(i) + " " + texts_[i], label(i).size() + 1);
    return lines;
  }

 private:
  [[nodiscard]] std::string label(std::size_t position) const { return fmt::format("[{}{}]", prefix_, position + 1); }

  std::string prefix_;
  std::vector<std::string> texts_;
};

class ResultTable {
 public:
  explicit ResultTable(const Json& result) : result_(result) {}

  std::string text() {
    std::string text;
    for (const std::string& part :
         {title() + trace(), metrics(), distributions(), if_iid(), balances(), approximations(),
          methods_.text() + warnings_.text() + notes(), effort() + verdict()})
      if (!part.empty()) text += (text.empty() ? "" : "\n") + part;
    return text;
  }

 private:
  [[nodiscard]] std::string title() const {
    const std::string name = result_.value("name", "");
    std::string line = (name.empty() ? "load " : name + ": load ") + formatted(result_.at("load"), 6);
    for (const auto& station : member(result_, "station_loads").items())
      line += fmt::format(", {} {}", station.key(), formatted(station.value(), 6));
    for (const auto& param : member(result_, "params").items())
      line += fmt::format(", {} = {}", param.key(), formatted(param.value(), 6));
    return wrapped(line, 2);
  }

  [[nodiscard]] std::string trace() const {
    const std::string source = source_of_trace(result_);
    if (source.empty()) return "";
    const Json& read = result_["trace"];
    return wrapped(fmt::format("{} That is {} packets in {} slots, or {} a slot.", source, read.at("packets").dump(),
                               read.at("slots").dump(), formatted(read.at("rate"), 6)),
                   2);
  }

  std::string verdict_cell(const Json& entry) {
    const std::string verdict = entry.value("verdict", "");
    ++verdicts_[verdict];
    return verdict_text(verdict);
  }

  std::string marks(const Json& entry, const Json& method) {
    const Json& warning = member(member(entry, "sim"), "warning");
    const std::string first = methods_.mark(method);
    return first + warnings_.mark(entry.contains("reason") ? entry["reason"] : warning);
  }

  static std::string deviation(const Json& entry) {
    return entry.contains("deviation") ? fmt::format("{:+.1f}", entry["deviation"].get<double>()) : "";
  }

  // An estimate is given to the second digit of its standard error.
  static std::string estimate(const Json& sim) {
    if (sim.is_null()) return "";
    const double value = sim.at("estimate");
    const double error = sim.at("std_error").is_number() ? sim["std_error"].get<double>() : 0;
    if (!(error > 0) || value == 0) return formatted(value, 7);
    const double digits = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(error)) + 2;
    constexpr double least_with_exponent = 1e7;  // a smaller number is easier to read written out
    const double whole_digits = std::abs(value) < least_with_exponent ? std::floor(std::log10(std::abs(value))) + 1 : 0;
    std::string text =
        fmt::format("{:#.{}g}", value, static_cast<int>(std::clamp(std::max(digits, whole_digits), 2.0, 10.0)));
    if (text.ends_with('.')) text.pop_back();
    return text;
  }

  static std::string error(const Json& sim) {
    if (!sim.contains("one_sided")) return formatted(member(sim, "std_error"), 2);
    return sim["ci"][0] == 0 ? "< " + formatted(sim["ci"][1], 2) : "> " + formatted(sim["ci"][0], 9);
  }

  std::string metrics() {
    Columns columns({"metric", "exact", "simulated", "std error", "off by", "verdict", "notes"}, "lrrrrll");
    for (const char* kind : {"metrics", "formulas"})
      for (const auto& item : member(result_, kind).items()) {
        const Json& entry = item.value();
        const Json& sim = member(entry, "sim");
        columns.add({item.key(), formatted(member(entry, "exact"), result_.contains("simulation") ? 7 : 12),
                     estimate(sim), error(sim), deviation(entry), verdict_cell(entry),
                     marks(entry, member(entry, "method"))});
      }
    return columns.text();
  }

  std::string distributions() {
    Columns columns({"distribution", "", "50%", "90%", "99%", "99.9%", "checked to", "verdict", "notes"}, "llrrrrrll");
    for (const auto& item : member(result_, "distributions").items()) {
      const Json& entry = item.value();
      bool is_first_row = true;
      for (const std::string side : {"exact", "sim"}) {
        if (!entry.contains(side)) continue;
        std::vector<std::string> row{is_first_row ? item.key() : "", side == "sim" ? "simulated" : side};
        for (const char* level : {"0.5", "0.9", "0.99", "0.999"})
          row.push_back(formatted(member(member(entry[side], "quantiles"), level), 4));
        if (is_first_row)
          row.insert(row.end(), {formatted(member(entry, "checked_to"), 1), verdict_cell(entry),
                                 marks(entry, member(member(entry, "exact"), "method"))});
        columns.add(std::move(row));
        is_first_row = false;
      }
    }
    return columns.text();
  }

  std::string if_iid() {
    Columns columns({"what correlation costs", "trace", "iid arrivals, exact", "notes"}, "lrrl");
    for (const auto& item : member(member(result_, "if_iid"), "metrics").items())
      if (const Json& sim = member(member(result_.at("metrics"), item.key()), "sim"); !sim.is_null())
        columns.add({item.key(), estimate(sim), formatted(item.value().at("exact"), 7),
                     methods_.mark(item.value().at("method"))});
    const std::string text = columns.text();
    return text.empty()
               ? ""
               : text +
                     "The iid arrivals have the same counts a slot. They are another model, so there is no verdict.\n";
  }

  // These say little beside an exact mean, so they are shown only without one, or if one fails.
  std::string balances() {
    static const std::map<std::string, std::string> laws{
        {"little", "Little's law"}, {"packets", "offered = served + lost"}, {"work", "work conservation"}};
    Columns columns({"must hold in any model", "off by", "verdict", "notes"}, "lrll");
    const bool has_exact_mean = member(member(result_, "metrics"), "delay.mean").contains("exact");
    for (const auto& item : member(result_, "balances").items()) {
      const Json& entry = item.value();
      if (has_exact_mean && member(entry, "verdict") != "disagree") continue;
      // The laws of a further station have its prefix.
      const std::size_t dot = item.key().find('.');
      const std::string law = dot == std::string::npos ? item.key() : item.key().substr(dot + 1);
      const std::string station = dot == std::string::npos ? "" : item.key().substr(0, dot) + ": ";
      const char* further_exit =
          law == "packets" && station.empty() && member(result_, "metrics").contains("abandonment") ? " + abandoned"
                                                                                                    : "";
      columns.add({station + (laws.contains(law) ? laws.at(law) : law) + further_exit, deviation(entry),
                   verdict_cell(entry), marks(entry, {})});
    }
    return columns.text();
  }

  std::string approximations() {
    Columns columns({"approximation (not judged)", "value", "notes"}, "lrl");
    for (const auto& item : member(result_, "approximations").items())
      columns.add({item.key(), formatted(item.value().at("value"), 7), methods_.mark(item.value().at("method"))});
    return columns.text();
  }

  [[nodiscard]] std::string notes() const {
    std::string lines;
    for (const Json& warning : member(result_, "warnings"))
      lines += wrapped("Warning: " + warning.get<std::string>(), 2);
    for (const Json& note : member(result_, "notes")) lines += wrapped("Note: " + note.get<std::string>(), 2);
    return lines;
  }

  [[nodiscard]] std::string effort() const {
    if (!result_.contains("simulation")) return result_.value("partial", false) ? "CUT SHORT while solving.\n" : "";
    const Json& run = result_["simulation"];
    const bool slotted = run.contains("slots");
    return wrapped(fmt::format("{} {:.3g} {} in {:.2g} s: {} replications, seed {}, warm-up {:g} ({}).",
                               result_.value("partial", false) ? "CUT SHORT after" : "Simulated",
                               run.at(slotted ? "slots" : "duration").get<double>(), slotted ? "slots" : "time units",
                               result_.at("seconds").at("simulate").get<double>(), run.at("replications").dump(),
                               result_.at("seed").dump(), run.at("warmup").get<double>(), origin_of_warmup(run)));
  }

  [[nodiscard]] const char* origin_of_warmup(const Json& run) const {
    if (!run.at("warmup_is_automatic")) return "given";
    return result_.contains("trace") ? "a trace has none" : "detected";
  }

  std::string verdict() {
    // The verdict of a check comes after its claims.
    if (!result_.contains("verdict") || result_.contains("claims")) return "";
    const std::string verdict = result_["verdict"];
    return wrapped(fmt::format("Verdict: {} ({} agree, {} disagree, {} inconclusive; false-alarm rate at most {:g}%).",
                               verdict_text(verdict), verdicts_["agree"], verdicts_["disagree"],
                               verdicts_["inconclusive"], 100 * result_.at("false_alarm_rate").get<double>()));
  }

  const Json& result_;
  Footnotes methods_{""};
  Footnotes warnings_{"!"};
  std::map<std::string, int> verdicts_;
};

}  // namespace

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

std::string result_table(const Json& result) { return ResultTable(result).text(); }

}  // namespace slotq::report
