#include "model/further_quantities.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "model/line_correlation.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

using Unit = Quantity::Unit;
using For = Quantity::ObservedFor;

// What a station must have for a quantity to exist there.
struct Need {
  bool (*is_met)(const SlottedQueue&);
  const char* otherwise;  // the refusal, if no station has it
};

constexpr Need nothing{[](const SlottedQueue&) { return true; }, ""};
constexpr Need sessions{[](const SlottedQueue& queue) { return queue.sessions() != nullptr; },
                        R"(these arrivals have no sessions. Leave it out, or use "sessions" arrivals.)"};
constexpr Need a_policy{[](const SlottedQueue& queue) { return queue.policy.has_value(); },
                        R"(the server is always on. Leave it out, or give a "policy".)"};
constexpr Need both_thresholds{
    [](const SlottedQueue& queue) { return queue.policy && queue.policy->n && queue.policy->t; },
    R"(it tells apart the two thresholds of a policy. Leave it out, or give a "policy" with both N and T.)"};
constexpr Need a_first_capacity{
    [](const SlottedQueue& queue) {
      return queue.admission.capacity && queue.forwarded() == nullptr && queue.trace() == nullptr;
    },
    R"(it needs a "capacity" at the first station, and arrivals that are no trace. Leave it out, or give those.)"};
constexpr Need a_first_markov_line{
    [](const SlottedQueue& queue) {
      return queue.line.states() > 1 && queue.forwarded() == nullptr && queue.trace() == nullptr;
    },
    "it needs a line with several states at the first station, and arrivals that are no trace. Leave it out, or give "
    "those."};

struct Further {
  const char* name;
  Unit unit;
  For observed_for;
  const char* span = "";
  Need need = nothing;
  bool depends_on_service = true;
};

// The registration of the further quantities, but for the content by class and by phase, the active sessions by kind
// and the line's correlations.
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
    Further{"arrivals_per_slot", Unit::packets, For::slot, "", nothing, false},
    Further{"active_sessions", Unit::sessions, For::slot, "", sessions, false},
    Further{"session_age", Unit::time, For::session, "session_delay", sessions, false},
    Further{"build_up", Unit::time, For::cycle, "cycle", a_policy},
    Further{"delay_portion", Unit::time, For::served_packet, "cycle", both_thresholds},
    Further{"time_to_overflow", Unit::time, For::run, "", a_first_capacity},
};

const Further* further_named(const std::string& name) {
  const auto* const found =
      std::find_if(further.begin(), further.end(), [&](const Further& one) { return one.name == name; });
  return found == further.end() ? nullptr : found;
}

// What the name needs, whether it is that of a quantity or of a part of one.
Need need_of(const std::string& name) {
  if (name.starts_with(lagged_correlation)) return a_first_markov_line;
  const Further* found = further_named(name.substr(0, name.find('.')));
  return found != nullptr ? found->need : nothing;
}

std::vector<std::string> names_of_kinds_that_start(const SlottedQueue& queue) {
  std::vector<std::string> names = queue.session_kind_names();
  std::erase(names, "");
  return names;
}

// The names that may be asked for, each with the one that it stands for.
std::vector<std::pair<std::string, std::string>> choices(const SlottedQueue& queue, bool has_phases) {
  std::vector<std::pair<std::string, std::string>> all;
  for (const Further& one : further) all.emplace_back(one.name, one.name);
  for (const std::string& name : class_names(queue.arrivals)) {
    all.emplace_back("wait." + name, "wait");
    all.emplace_back("content." + name, "content." + name);
  }
  for (std::size_t i = 0; queue.sessions() != nullptr && i < queue.sessions()->kinds.size(); ++i) {
    const std::string& name = queue.sessions()->kinds[i].name;
    all.emplace_back("active_sessions." + name, "active_sessions." + name);
    all.emplace_back("session_age." + name, "session_age");
  }
  if (has_phases)
    for (const std::string phase : phase_names) all.emplace_back("content." + phase, "content." + phase);
  return all;
}

std::string read_name(const Field& field, const std::vector<const SlottedQueue*>& stations) {
  const SlottedQueue& queue = *stations.front();
  const std::string given = field.text();
  const Need need = need_of(lower_case(given));
  if (std::none_of(stations.begin(), stations.end(),
                   [&](const SlottedQueue* station) { return need.is_met(*station); }))
    field.refuse(need.otherwise);
  if (lower_case(given).starts_with("line.correlation")) {
    const std::optional<std::int64_t> lag = lag_named_in(lower_case(given));
    if (!lag)
      field.refuse(fmt::format("it needs a lag from 1 to {} slots, as in \"{}5\".", longest_lag, lagged_correlation));
    return fmt::format("{}{}", lagged_correlation, *lag);
  }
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
  if (!need_of(name).is_met(queue)) return {};
  if (lag_named_in(name))
    return {{.name = name, .kind = Quantity::Kind::figure, .observed_for = For::slot, .depends_on_service = false}};
  for (const std::string& kind : names_of_kinds_that_start(queue))
    if (name == "active_sessions." + kind) return {{.name = name, .unit = Unit::sessions, .depends_on_service = false}};
  const Further* found = further_named(name);
  if (found == nullptr) {
    std::vector<std::string> parts = class_names(queue.arrivals);
    if (queue.policy)
      for (const std::string& phase : names_of_phases(*queue.policy)) parts.push_back(phase);
    if (std::none_of(parts.begin(), parts.end(), [&](const std::string& part) { return name == "content." + part; }))
      return {};
    return {{.name = name, .unit = Unit::packets}};
  }
  const bool needs_packets = found->observed_for != For::slot || found->unit == Unit::time;
  if (needs_packets && arrival_rate(queue.arrivals) == 0) return {};
  // What arrives at a further station has been served by the one before it.
  const bool depends_on_service = found->depends_on_service || queue.forwarded() != nullptr;
  const auto named = [&](const std::string& own, const std::string& span) {
    return Quantity{own, Quantity::Kind::distribution, found->unit, found->observed_for, span, depends_on_service};
  };
  if (name == "delay_portion") {
    if (queue.policy.value().never_accumulates()) return {};
    return {named(name + ".N", found->span), named(name + ".T", found->span)};
  }
  std::vector<Quantity> all{named(name, found->span)};
  if (name == "wait")
    for (const std::string& own : names_of_classes_with_packets(queue))
      all.push_back(named("wait." + own, "delay." + own));
  if (name == "session_age")
    for (const std::string& kind : names_of_kinds_that_start(queue))
      all.push_back(named("session_age." + kind, "session_delay." + kind));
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
  if (metric.starts_with(lagged_correlation)) return metric.substr(0, metric.find('.', dot + 1));
  const std::string part =
      dot == std::string::npos ? "mean" : metric.substr(dot + 1, metric.find('.', dot + 1) - dot - 1);
  constexpr std::array of_the_whole{"mean", "variance", "pole", "residue", "p_empty",
                                    "pgf",  "pmf",      "tail", "cdf",     "quantile"};
  const bool names_part = std::find(of_the_whole.begin(), of_the_whole.end(), part) == of_the_whole.end();
  // The parts of these two are asked for one by one.
  if (names_part && (first == "content" || first == "active_sessions")) return first + "." + part;
  return further_named(first) != nullptr ? first : "";
}

}  // namespace slotq
