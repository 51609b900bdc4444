#include "model/data/read_data.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <map>

#include "model/data/trace_reader.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"

namespace slotq {
namespace {

// Text is a name here, and never a formula.
ColumnName read_column_name(const Field& field) {
  if (field.document().kind == Document::Kind::string) return field.text();
  return static_cast<std::size_t>(field.integer(1, limits::data_line) - 1);
}

DataColumn read_data_column(const Field& field, std::vector<std::string> own_keys) {
  own_keys.insert(own_keys.begin(), {"type", "file", "column", "separator", "decimal"});
  field.allow_only(own_keys);
  const std::string file = field["file"].text();
  if (file.empty() || file.find('\0') != std::string::npos) field["file"].refuse("it must be the name of a file.");
  DataColumn column{.path = std::filesystem::path(field.context().folder) / file};
  if (const auto name = field.find("column")) column.values = read_column_name(*name);
  if (const auto separator = field.find("separator"))
    column.separator = ",;\t| "[separator->choice({",", ";", "\t", "|", " "})];
  if (const auto decimal = field.find("decimal")) column.decimal = ".,"[decimal->choice({".", ","})];
  return column;
}

// Runs read(digest), which gives its warnings, with the field's path before each error.
template <class Read>
void read_through(const Field& field, const Read& read) {
  Digest digest;
  try {
    for (const std::string& warning : read(digest)) field.context().warnings.push_back(warning);
  } catch (const InputError& error) {
    throw InputError(field["file"].path() + ": " + error.what());
  }
  field.context().data_digest += fmt::format("{:016x}", digest.checksum());
}

// Slots, by their high and their low packets.
using SlotsByCounts = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

SlottedArrivals with_same_counts(const SlotsByCounts& seen, const Trace& trace, ReadContext& context) {
  std::array<law::Table, 2> by_class;
  const auto share = [&](std::int64_t slots) { return static_cast<double>(slots) / static_cast<double>(trace.slots); };
  const auto add = [&](law::Table& table, std::size_t count, std::int64_t slots) {
    table.p.resize(std::max(table.p.size(), count + 1));
    table.p[count] += share(slots);
  };
  for (const auto& [counts, slots] : seen) {
    add(by_class[1], counts.first, slots);
    add(by_class[0], counts.second, slots);
  }
  if (!trace.column.labels) return IidArrivals{Distribution(by_class[0])};
  if (by_class[0].p.size() * by_class[1].p.size() > limits::matrix_order * limits::matrix_order) {
    context.warnings.emplace_back(
        "The trace's counts are too large for a joint table, so its iid comparison takes the classes as independent.");
    return IndependentArrivals{Distribution(by_class[1]), Distribution(by_class[0])};
  }
  JointArrivals joint{Matrix(by_class[1].p.size(), std::vector<double>(by_class[0].p.size()))};
  for (const auto& [counts, slots] : seen) joint.pmf[counts.first][counts.second] = share(slots);
  return joint;
}

Trace read_trace_keys(const Field& field) {
  Trace trace{read_data_column(field, {"holds", "slot", "class_column", "high", "repeat"})};
  trace.holds = static_cast<Trace::Holds>(field["holds"].choice({"counts", "times", "gaps"}));
  trace.column.rows_are_slots = trace.column.whole = trace.holds == Trace::Holds::counts;
  if (!trace.column.whole || field.find("slot")) trace.slot = field["slot"].positive();
  if (const auto name = field.find("class_column")) trace.column.labels = read_column_name(*name);
  if (const auto high = field.find("high")) {
    if (!trace.column.labels) high->refuse("there is no \"class_column\" to look for it in. Add one.");
    trace.high = class_label(high->document().kind == Document::Kind::number ? high->document().text : high->text());
  }
  if (const auto repeat = field.find("repeat")) trace.repeat = repeat->integer(1, 1'000'000);
  return trace;
}

}  // namespace

law::Table read_observations(const Field& field) {
  DataColumn column = read_data_column(field, {"unit", "shift"});
  column.whole = !field.find("unit");
  const double unit = column.whole ? 1 : field["unit"].positive();
  law::Table table;
  double count = 0;
  read_through(field, [&](Digest& digest) {
    Rows rows(column, &digest);
    for (; rows.next(); ++count) {
      if (rows.value() < 0) rows.refuse_value("is negative. Observations must be 0 or more.");
      const double value = std::ceil(static_cast<double>(rows.value()) / unit * (1 - 1e-14));
      if (value > limits::observed_value)
        rows.refuse_value(
            fmt::format("comes to more than the limit of {}. Give a larger \"unit\".", limits::observed_value));
      table.p.resize(std::max(table.p.size(), static_cast<std::size_t>(value) + 1));
      ++table.p[static_cast<std::size_t>(value)];
    }
    return rows.warnings();
  });
  for (double& share : table.p) share /= count;
  return table;
}

SlottedQueue read_trace(const Field& field) {
  Trace trace = read_trace_keys(field);
  SlotsByCounts seen;
  std::int64_t listed = 0;
  std::int64_t last = 0;
  read_through(field, [&](Digest& digest) {
    TraceReader reader(trace, &digest);
    while (const auto slot = reader.next()) {
      last = slot->number;
      if (listed++ == 0) trace.first_slot = slot->number;
      ++seen[{slot->packets[1], slot->packets[0]}];
      trace.packets[0] += slot->packets[0];
      trace.packets[1] += slot->packets[1];
    }
    return reader.rows().warnings();
  });
  // Times that start late are clock times, and what came before them was not measured.
  if (trace.first_slot > 0 &&
      (trace.holds == Trace::Holds::gaps || trace.first_slot <= std::max<std::int64_t>(1000, last - trace.first_slot)))
    trace.first_slot = 0;
  if (trace.first_slot != 0)
    field.context().warnings.push_back(
        fmt::format("The trace's times were taken for clock times, so it starts at {:.15g} and not at 0.",
                    static_cast<double>(trace.first_slot) * trace.slot));
  trace.slots = last - trace.first_slot + 1;
  if (trace.slots > limits::law_value / trace.repeat)
    field.refuse(fmt::format(
        "it then lasts {:.3g} slots, and the limit is {:g}. Give the \"slot\" in the file's own unit.",
        static_cast<double>(trace.slots) * static_cast<double>(trace.repeat), static_cast<double>(limits::law_value)));
  if (trace.high && trace.packets[1] == 0) field["high"].refuse("no row has that class. Check its spelling.");
  seen[{0, 0}] += trace.slots - listed;
  return {.arrivals = with_same_counts(seen, trace, field.context()), .trace = trace};
}

}  // namespace slotq
