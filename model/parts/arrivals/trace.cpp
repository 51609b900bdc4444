#include "model/parts/arrivals/trace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/data/capture.hpp"
#include "model/data/class_labels.hpp"
#include "model/data/data_cache.hpp"
#include "model/data/read_data.hpp"
#include "model/data/trace_survey.hpp"
#include "model/limits.hpp"
#include "model/parts/arrivals/classes.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

TraceArrivals::Iid with_same_counts(const SlotsByCounts& seen, const Trace& trace, ReadContext& context) {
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

void read_class_keys(const Field& field, Trace& trace) {
  if (const auto name = field.find("class_column")) trace.column.labels = read_column_name(*name);
  for (const char* key : {"high", "classes"})
    if (field.find(key) && !trace.column.labels)
      field[key].refuse("there is no \"class_column\" to look for it in. Add one.");
  if (const auto high = field.find("high")) trace.high = class_label(read_cell_text(*high));
  const std::optional<Field> classes = field.find("classes");
  if (!classes) return;
  if (trace.high) classes->refuse(R"("high" also gives the classes. Keep one of the two.)");
  for (const Field& item : classes->items(limits::classes))
    trace.classes.insert(trace.classes.begin(), read_cell_text(item));
}

void read_size_keys(const Field& field, Trace& trace) {
  if (const auto name = field.find("size_column")) {
    if (trace.column.holds == Holds::counts)
      name->refuse("a row of counts is a slot, and not a packet with a size. Give the packets' times or gaps.");
    trace.column.sizes = read_column_name(*name);
  }
  const std::optional<Field> unit = field.find("unit");
  if (!unit) return;
  trace.unit = unit->positive();
  if (trace.has_sizes()) return;
  if (!is_capture(trace.column.path)) unit->refuse("there is no \"size_column\" to divide by it. Add one.");
  trace.column.sizes = "length";
}

Trace read_trace_keys(const Field& field) {
  Trace trace{read_data_column(field), field["file"].text()};
  DataColumn& column = trace.column;
  column.holds = static_cast<Holds>(field["holds"].choice({"counts", "times", "gaps"}));
  column.whole = column.holds == Holds::counts;
  if (!column.whole || field.find("slot")) trace.slot = field["slot"].positive();
  if (const auto order = field.find("date_order"))
    column.date_order = static_cast<DateOrder>(order->choice({"day_first", "month_first", "year_first"}));
  if (const auto sort = field.find("sort")) {
    column.unsorted = sort->choice({"false", "true"}) == 1;
    if (column.unsorted && column.holds != Holds::times) sort->refuse("only times can be sorted. Leave it out.");
  }
  read_class_keys(field, trace);
  read_size_keys(field, trace);
  if (const auto repeat = field.find("repeat")) trace.repeat = repeat->integer(1, 1'000'000);
  return trace;
}

// A full stop parts the names of metrics, so one in a label, as in an address, becomes an underscore.
std::vector<std::string> names_of_classes(const Trace& trace, const Field& field) {
  if (trace.classes.empty()) return trace.column.labels ? low_and_high() : std::vector<std::string>();
  std::vector<std::string> names;
  for (const std::string& label : trace.classes) {
    Document spelt{.kind = Document::Kind::string, .text = label};
    std::replace(spelt.text.begin(), spelt.text.end(), '.', '_');
    const Field name(spelt, "a class of " + field["class_column"].path(), field.context());
    for (std::size_t i = 0; i < names.size(); ++i)
      if (lower_case(names[i]) == lower_case(spelt.text) || class_label(trace.classes[i]) == class_label(label))
        name.refuse("another class has that name too. Give each class its own.");
    names.push_back(read_class_name(name));
  }
  return names;
}

TraceArrivals read_trace_file(const Field& field) {
  Trace trace = read_trace_keys(field);
  SlotsByCounts seen;
  read_through(field, [&](Digest& digest) {
    seen = survey(trace, digest);
    return trace.account.warnings;
  });
  if (trace.slots > limits::law_value / trace.repeat)
    field.refuse(fmt::format("it then lasts {:.3g} slots, and the limit is {:g}. Give the \"slot\" in {}.",
                             static_cast<double>(trace.slots) * static_cast<double>(trace.repeat),
                             static_cast<double>(limits::law_value),
                             trace.account.form == ValueForm::number ? "the file's own unit" : "seconds"));
  if (trace.high && trace.packets[high_class] == 0) field["high"].refuse("no row has that class. Check its spelling.");
  TraceArrivals arrivals{trace, names_of_classes(trace, field), std::nullopt};
  if (TraceArrivals::iid_comparison().covers(arrivals.features()))
    arrivals.if_iid = with_same_counts(seen, trace, field.context());
  return arrivals;
}

}  // namespace

const PartDescription trace_description{
    .place = "arrivals",
    .type = "trace",
    .keys = {"file", "column", "where", "separator", "decimal", "date_order", "holds", "slot", "sort", "size_column",
             "unit", "class_column", "high", "classes", "repeat"},
    .features = {measured_arrivals, measured_sizes, measured_classes, two_classes},
    .example = R"({"type": "trace", "file": "data/packets.csv", "holds": "times", "slot": 0.001, "column": "time"})",
    .more_examples =
        {R"({"type": "trace", "file": "data/packets.csv", "holds": "times", "slot": 0.001, "size_column": "bytes", "unit": 1000})",
         R"({"type": "trace", "file": "data/packets.csv", "holds": "times", "slot": 0.001, "class_column": "bytes"})"},
};

// Sizes may be tied to one another and to the counts, and the solvers know only a high and a low class.
const Coverage& TraceArrivals::iid_comparison() {
  static const Coverage known("The comparison with iid arrivals", {{measured_arrivals, two_classes}});
  return known;
}

double TraceArrivals::rate(PacketClass packet_class) const {
  if (if_iid) return std::visit([&](const auto& part) { return part.rate(packet_class); }, *if_iid);
  if (packet_class >= trace.packets.size()) return 0;
  return static_cast<double>(trace.packets[packet_class]) / static_cast<double>(trace.slots);
}

Features TraceArrivals::features() const {
  Features all{measured_arrivals};
  if (trace.has_sizes()) all.push_back(measured_sizes);
  if (trace.column.labels) all.push_back(trace.classes.empty() ? two_classes : measured_classes);
  return all;
}

TraceArrivals read_trace(const Field& field) { return DataCache::read_once(field, read_trace_file); }

}  // namespace slotq
