#include <fmt/core.h>

#include <algorithm>

#include "model/data/read_data.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/read/distribution.hpp"
#include "model/read/slotted.hpp"

namespace slotq {
namespace {

SlottedArrivals read_iid(const Field& field) {
  field.allow_only({"type", "count"});
  return IidArrivals{read_distribution(field["count"])};
}

// Rows may differ in length; what a row leaves out is 0.
JointArrivals read_joint_pmf(const Field& field) {
  std::vector<std::vector<Field>> rows;
  std::size_t columns = 0;
  for (const Field& row : field.items(limits::matrix_order)) {
    rows.push_back(row.items(limits::matrix_order));
    columns = std::max(columns, rows.back().size());
  }
  std::vector<double> cells(rows.size() * columns);
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (std::size_t j = 0; j < rows[i].size(); ++j) cells[i * columns + j] = rows[i][j].probability();
  field.normalise(cells);
  JointArrivals joint;
  for (std::size_t i = 0; i < rows.size(); ++i)
    joint.pmf.emplace_back(&cells[i * columns], &cells[i * columns] + columns);
  return joint;
}

SlottedArrivals read_two_class(const Field& field) {
  field.allow_only({"type", "total", "high_share", "high", "low", "joint_pmf"});
  const bool marked = field.find("total") || field.find("high_share");
  const bool independent = field.find("high") || field.find("low");
  const bool joint = field.find("joint_pmf").has_value();
  if (int{marked} + int{independent} + int{joint} != 1)
    field.refuse(R"(it must take one of three forms: "total" with "high_share", "high" with "low", or "joint_pmf".)");
  if (marked) return MarkedArrivals{read_distribution(field["total"]), field["high_share"].probability()};
  if (independent) return IndependentArrivals{read_distribution(field["high"]), read_distribution(field["low"])};
  return read_joint_pmf(field["joint_pmf"]);
}

// The name becomes part of metric names, as in session_delay.NAME.mean.
std::string read_kind_name(const Field& field) {
  std::string name = field.document().kind == Document::Kind::number ? field.document().text : field.text();
  const std::vector<std::string> taken{"", "mean", "variance", "pole", "residue", "length"};
  if (std::find(taken.begin(), taken.end(), name) != taken.end() || name.find('.') != std::string::npos)
    field.refuse(
        "the metrics session_delay.NAME.mean and so on would then be ambiguous. Choose a name without a "
        "full stop, and other than mean, variance, pole, residue and length.");
  return name;
}

SlottedArrivals read_sessions(const Field& field) {
  field.allow_only({"type", "kinds"});
  SessionArrivals sessions;
  for (const Field& kind : field["kinds"].items(limits::session_kinds)) {
    kind.allow_only({"name", "starts", "length", "rate", "class"});
    const std::string name =
        kind.find("name") ? read_kind_name(kind["name"]) : std::to_string(sessions.kinds.size() + 1);
    for (const SessionKind& earlier : sessions.kinds)
      if (earlier.name == name)
        kind.refuse(fmt::format("an earlier kind has the name \"{}\" too. Give each kind its own name.", name));
    const bool high = kind.find("class") && kind["class"].choice({"low", "high"}) == 1;
    sessions.kinds.push_back({
        .name = name,
        .starts = read_distribution(kind["starts"]),
        .length = read_distribution(kind["length"], 1),
        .rate = kind.find("rate") ? read_distribution(kind["rate"], 1) : Distribution::constant(1),
        .packet_class = high ? PacketClass::high : PacketClass::low,
    });
  }
  return sessions;
}

SlottedQueue queue_of(SlottedArrivals arrivals) { return {.arrivals = std::move(arrivals)}; }

template <SlottedArrivals (*Read)(const Field&)>
SlottedQueue queue_with(const Field& field) {
  return queue_of(Read(field));
}

}  // namespace

SlottedQueue read_slotted_arrivals(const Field& field) {
  static const Registry<SlottedQueue> processes{
      {"iid", queue_with<read_iid>},
      {"two_class", queue_with<read_two_class>},
      {"sessions", queue_with<read_sessions>},
      {"trace", read_trace},
  };
  refuse_types(
      field, {"poisson"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the )"
      R"(model, or for a Poisson count a slot write {"type": "iid", "count": {"type": "poisson", "mean": ...}}.)");
  refuse_types(
      field, {"map", "token_sessions"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the model.)");
  return read_by_type(field, processes);
}

}  // namespace slotq
