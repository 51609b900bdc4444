#include "model/parts/arrivals/trace.hpp"

#include <fmt/core.h>

#include <map>

#include "model/data/data_cache.hpp"
#include "model/data/read_data.hpp"
#include "model/data/trace_reader.hpp"
#include "model/limits.hpp"

namespace slotq {
namespace {

// Slots, by their high and their low packets.
using SlotsByCounts = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

decltype(TraceArrivals::if_iid) with_same_counts(const SlotsByCounts& seen, const Trace& trace, ReadContext& context) {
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
  Trace trace{read_data_column(field)};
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

TraceArrivals read_trace_file(const Field& field) {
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
  return {trace, with_same_counts(seen, trace, field.context())};
}

}  // namespace

const PartDescription trace_description{
    .place = "arrivals",
    .type = "trace",
    .keys = {"file", "column", "separator", "decimal", "holds", "slot", "class_column", "high", "repeat"},
    .features = {measured_arrivals, two_classes},
    .example = R"({"type": "trace", "file": "data/packets.csv", "holds": "times", "slot": 0.001, "column": "time"})",
};

std::vector<std::string> TraceArrivals::class_names() const {
  return std::visit([](const auto& part) { return part.class_names(); }, if_iid);
}

double TraceArrivals::rate(PacketClass packet_class) const {
  return std::visit([&](const auto& part) { return part.rate(packet_class); }, if_iid);
}

Features TraceArrivals::features() const {
  return class_names().empty() ? Features{measured_arrivals} : Features{measured_arrivals, two_classes};
}

TraceArrivals read_trace(const Field& field) { return DataCache::read_once(field, read_trace_file); }

}  // namespace slotq
