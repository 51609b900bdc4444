#include "model/further_quantities.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "model/spelling.hpp"

namespace slotq {
namespace {

using Unit = Quantity::Unit;
using For = Quantity::ObservedFor;

struct Further {
  const char* name;
  Unit unit;
  For observed_for;
  const char* span = "";
};

// The registration of the further quantities, but for the content by class and by phase.
constexpr std::array further{
    Further{"wait", Unit::time, For::served_packet, "delay"},
    Further{"queue", Unit::packets, For::slot},
    Further{"content_early", Unit::packets, For::slot},
    Further{"content_at_arrival", Unit::packets, For::offered_packet},
    Further{"content_at_departure", Unit::packets, For::served_packet},
    Further{"work", Unit::service, For::slot},
    Further{"busy_period", Unit::time, For::busy_period, "busy_period"},
    Further{"interdeparture", Unit::time, For::served_packet, "interdeparture"},
    Further{"age", Unit::time, For::slot, "age"},
    Further{"peak_age", Unit::time, For::update, "peak_age"},
    Further{"active_sessions", Unit::sessions, For::slot},
};

// The names that may be asked for, each with the one that it stands for.
std::vector<std::pair<std::string, std::string>> choices(const SlottedQueue& queue, bool has_phases) {
  std::vector<std::pair<std::string, std::string>> all;
  for (const Further& one : further) all.emplace_back(one.name, one.name);
  for (const std::string& name : class_names(queue.arrivals)) {
    all.emplace_back("wait." + name, "wait");
    all.emplace_back("content." + name, "content." + name);
  }
  if (has_phases)
    for (const std::string phase : phase_names) all.emplace_back("content." + phase, "content." + phase);
  return all;
}

std::string read_name(const Field& field, const std::vector<const SlottedQueue*>& stations) {
  const SlottedQueue& queue = *stations.front();
  const std::string given = field.text();
  if (lower_case(given) == "active_sessions" && queue.sessions() == nullptr)
    field.refuse(R"(these arrivals have no sessions. Leave it out, or use "sessions" arrivals.)");
  const auto has_batches = [](const SlottedQueue* station) { return station->servers.serve_batches(); };
  if (lower_case(given) == "work" && std::any_of(stations.begin(), stations.end(), has_batches))
    field.refuse(R"(a packet that waits for a batch has no service time of its own. Leave out "work" or "batch".)");
  const bool has_phases =
      std::any_of(stations.begin(), stations.end(), [](const SlottedQueue* station) { return station->policy; });
  const auto all = choices(queue, has_phases);
  std::vector<std::string> names;
  for (const auto& [name, meant] : all) {
    if (lower_case(name) == lower_case(given)) return meant;
    names.push_back(name);
  }
  field.refuse(fmt::format("this model has no such further quantity. {}It can measure: {}.", did_you_mean(given, names),
                           comma_list(names)));
}

}  // namespace

std::vector<std::string> names_of_classes_with_packets(const SlottedQueue& queue) {
  const std::vector<std::string> all = class_names(queue.arrivals);
  std::vector<std::string> names;
  for (PacketClass i = all.size(); i-- > 0;)
    if (arrival_rate(queue.arrivals, i) > 0) names.push_back(all[i]);
  return names;
}

std::vector<std::string> names_of_phases(const Policy& policy) {
  if (policy.never_accumulates()) return {"empty", "serving"};
  return {phase_names.begin(), phase_names.end()};
}

std::vector<Quantity> further_quantities(const SlottedQueue& queue, const std::string& name) {
  const auto* const found =
      std::find_if(further.begin(), further.end(), [&](const Further& one) { return one.name == name; });
  if (found == further.end()) {
    std::vector<std::string> parts = class_names(queue.arrivals);
    if (queue.policy)
      for (const std::string& phase : names_of_phases(*queue.policy)) parts.push_back(phase);
    if (std::none_of(parts.begin(), parts.end(), [&](const std::string& part) { return name == "content." + part; }))
      return {};
    return {{.name = name, .unit = Unit::packets}};
  }
  if (found->unit == Unit::sessions && queue.sessions() == nullptr) return {};
  const Quantity quantity{name, Quantity::Kind::distribution, found->unit, found->observed_for, found->span};
  const bool needs_packets = found->observed_for != For::slot || found->unit == Unit::time;
  if (needs_packets && arrival_rate(queue.arrivals) == 0) return {};
  std::vector<Quantity> all{quantity};
  if (name == "wait")
    for (const std::string& own : names_of_classes_with_packets(queue))
      all.push_back({"wait." + own, quantity.kind, quantity.unit, quantity.observed_for, "delay." + own});
  return all;
}

std::vector<std::string> read_measure(const Field& field, const std::vector<const SlottedQueue*>& stations) {
  if (field.is_array() && field.document().children.empty()) return {};
  std::vector<std::string> names;
  for (const Field& item : field.is_array() ? field.items() : std::vector{field}) {
    const std::string name = read_name(item, stations);
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

std::string further_quantity_named_in(const std::string& metric) {
  const std::size_t dot = metric.find('.');
  std::string first = metric.substr(0, dot);
  if (first.starts_with("station") && dot != std::string::npos)
    return further_quantity_named_in(metric.substr(dot + 1));
  if (std::any_of(further.begin(), further.end(), [&](const Further& one) { return one.name == first; })) return first;
  if (first != "content" || dot == std::string::npos) return "";
  const std::string part = metric.substr(dot + 1, metric.find('.', dot + 1) - dot - 1);
  constexpr std::array of_whole_content{"mean", "variance", "pole", "residue", "p_empty",
                                        "pgf",  "pmf",      "tail", "cdf",     "quantile"};
  return std::find(of_whole_content.begin(), of_whole_content.end(), part) != of_whole_content.end()
             ? ""
             : "content." + part;
}

}  // namespace slotq
