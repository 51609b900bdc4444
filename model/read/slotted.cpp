#include "model/read/slotted.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "model/error.hpp"
#include "model/further_quantities.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/spelling.hpp"
#include "model/stability.hpp"

namespace slotq {
namespace {

SlottedArrivals read_arrivals(const Field& field) {
  refuse_types(
      field, {"poisson"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the )"
      R"(model, or for a Poisson count a slot write {"type": "iid", "count": {"type": "poisson", "mean": ...}}.)");
  refuse_types(
      field, {"map", "token_sessions"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the model.)");
  return read_form(field, arrival_forms());
}

// Refuses the parts that have no meaning together.
void check_combination(const Field& field, const SlottedQueue& station) {
  const Servers& servers = station.servers;
  if (station.has_measured_sizes() && field.find("service"))
    field["service"].refuse("the trace's sizes give each packet its service time. Leave out one of the two.");
  if (field.find("line") && field["line"].find("work") && (servers.count > 1 || servers.serve_batches()))
    field["line"]["work"].refuse(fmt::format(
        R"(the units of work go to one packet after another, so they cannot be combined with "{}". Use "access".)",
        servers.count > 1 ? "servers" : "batch"));
  if (std::holds_alternative<Reservation>(station.discipline) && class_count(station.arrivals) > 2)
    field["discipline"].refuse(
        fmt::format(R"(it knows a high and a low class, and there are {}. Use "priority" or "smallest".)",
                    class_count(station.arrivals)));
  if (!servers.serve_batches()) return;
  const Field batch = field["batch"];
  if (station.preemption() != Preemption::none)
    batch.refuse(R"(a batch may mix the classes, so it cannot be preempted. Leave out "batch" or "preemptive".)");
  if (station.has_measured_sizes())
    batch.refuse(
        R"(a batch has one service time, and the trace gives each packet its own. Leave out "batch" or the sizes.)");
  if (station.service.by_class())
    batch.refuse(
        R"(a batch may mix the classes and has one service time. Give all classes one "service", or leave out "batch".)");
  if (const auto* smallest = std::get_if<Smallest>(&station.discipline); smallest != nullptr && smallest->uses_service)
    batch.refuse(
        R"(a packet in a batch has no service time of its own, which the discipline's key uses. Change the key, or leave out "batch".)");
  if (station.admission.capacity && *station.admission.capacity < servers.batch_min)
    field["capacity"].refuse(
        fmt::format("a batch needs {} packets, so none would ever be served. Raise the capacity, or lower batch.min.",
                    servers.batch_min));
}

void read_station(const Field& field, SlottedQueue& station) {
  station.admission = read_admission(field);
  station.servers = read_servers(field);
  // Sessions may have a service for each class also while none of their kinds is high.
  const auto classes = station.session_kind_names().empty() ? class_names(station.arrivals) : low_and_high();
  if (const auto service = field.find("service")) station.service = read_service(*service, classes);
  if (const auto line = field.find("line")) station.line = read_line(*line);
  if (const auto discipline = field.find("discipline")) station.discipline = read_form(*discipline, discipline_forms());
  if (const auto policy = field.find("policy")) station.policy = read_policy(*policy, station.admission.capacity);
}

// A class's own service and patience take the place of the model's.
void read_patience_and_own_laws(const Field& root, SlottedQueue& queue) {
  std::vector<std::optional<PlacedLaw>> patience(class_count(queue.arrivals));
  if (const auto field = root.find("patience"))
    patience.assign(patience.size(), PlacedLaw{read_distribution(*field), field->path()});
  const auto* named = std::get_if<ClassArrivals>(&queue.arrivals);
  for (PacketClass i = 0; named != nullptr && i < named->classes.size(); ++i) {
    const TrafficClass& traffic = named->classes[i];
    if (traffic.patience) patience[i] = traffic.patience;
    if (!traffic.service) continue;
    queue.service.laws.resize(named->classes.size(), PlacedLaw(queue.service.laws.front()));
    queue.service.laws[i] = *traffic.service;
  }
  if (std::any_of(patience.begin(), patience.end(), [](const auto& law) { return law.has_value(); }))
    queue.patience = {patience};
}

SlottedQueue read_next_station(const Field& field, const SlottedQueue& before) {
  ForwardedArrivals arrivals{class_names(before.arrivals),
                             before.has_named_classes(),
                             before.session_kind_names(),
                             {},
                             before.has_exact_rates() && !before.loses_packets()};
  for (PacketClass i = 0; i < class_count(before.arrivals); ++i)
    arrivals.rates.push_back(arrival_rate(before.arrivals, i));
  if (const auto patience = field.find("patience"))
    patience->refuse("packets abandon only at the first station. Leave it out here.");
  row_description.check_keys(field);
  SlottedQueue station(arrivals);
  read_station(field, station);
  check_combination(field, station);
  return station;
}

// The file of a trace does not say which of its classes is the highest.
void require_ranked_classes(const Field& field, const SlottedQueue& station, const Trace* trace) {
  if (trace == nullptr || trace->classes_are_ranked || trace->classes.size() < 2) return;
  const auto* smallest = std::get_if<Smallest>(&station.discipline);
  if ((smallest != nullptr && smallest->uses_class) || std::holds_alternative<Priority>(station.discipline) ||
      std::holds_alternative<Reservation>(station.discipline))
    field["discipline"].refuse(
        fmt::format(R"(the trace's classes ({}) have no order. List them under "classes" in the arrivals, the highest )"
                    R"(first, or name the high one with "high".)",
                    shortened(comma_list({trace->classes.rbegin(), trace->classes.rend()}))));
}

}  // namespace

Model read_slotted_model(const Field& root) {
  allow_parts(root, {"servers", "batch", "line", "discipline", "policy", "admission", "patience", "then", "measure"});
  SlottedQueue queue(read_arrivals(root["arrivals"]));
  read_station(root, queue);
  read_patience_and_own_laws(root, queue);
  require_ranked_classes(root, queue, queue.trace());
  check_combination(root, queue);

  Model model{.queue = queue, .load = offered_load(queue)};
  if (const auto row = root.find("then"); row && !(row->is_array() && row->document().children.empty()))
    for (const Field& station : row->items(limits::stations - 1)) {
      model.then.push_back(read_next_station(station, *model.stations().back()));
      require_ranked_classes(station, model.then.back(), queue.trace());
    }
  if (const auto measure = root.find("measure")) model.measure = read_measure(*measure, model.stations());
  if (const auto transient = root.find("transient")) {
    if (queue.trace() != nullptr)
      transient->refuse("a trace has one path, from an empty system. Leave it out, and see that path with --path.");
    model.transient = read_transient(*transient, model.capacity(), queue.line.states(), [](const Field& time) {
      return static_cast<double>(time.integer(0, limits::transient_slot));
    });
  }
  require_steady_state(model);
  return model;
}

}  // namespace slotq
