#include "sim/tuned/station_plan.hpp"

#include "sim/parts/disciplines.hpp"
#include "sim/tuned/counters/slot_observers.hpp"
#include "sim/tuned/servers/turn_timing.hpp"
#include "sim/tuned/sources/block_arrivals.hpp"

namespace slotq::sim {
namespace {

// A ProcessLaws is made from a part and the laws that belong to it.
template <class Parts, class Laws>
void add_process(const Parts& part, const Laws& laws, std::vector<ProcessLaws>& processes) {
  const auto add = [&]<class Part, class Own>(const Part& process, const Own& own) {
    if constexpr (std::is_constructible_v<ProcessLaws, Part, Own>) processes.emplace_back(process, own);
  };
  std::visit(add, part, laws);
}

std::vector<ProcessLaws> processes_of(const SlottedArrivals& arrivals, const ArrivalLaws& laws) {
  std::vector<ProcessLaws> processes;
  if (const auto* named = std::get_if<ClassArrivals>(&arrivals)) {
    for (std::size_t i = 0; i < named->classes.size(); ++i)
      add_process(named->classes[i].arrivals, std::get<ClassLaws>(laws).classes[i], processes);
  } else if (!std::holds_alternative<IidArrivals>(arrivals)) {
    add_process(arrivals, laws, processes);
  }
  return processes;
}

const ServerForm* first_to_take(const SlottedQueue& queue, std::initializer_list<const ServerForm*> forms) {
  const Features features = queue.features(class_count(queue.arrivals));
  for (const ServerForm* form : forms)
    if (form->coverage.covers(features) && form->fits(queue)) return form;
  return nullptr;
}

// Whether the arrivals are so few, and the station so simple, that no stage needs an array by slot.
bool can_skip_idle_slots(const SlottedSetup& setup) {
  const SlottedSetup::OfStation& own = setup.first();
  const SlottedQueue& queue = own.queue;
  const bool needs_each_slot = SlotObservers::is_needed(queue, own.catalogue) || measures_work(own) ||
                               (queue.policy && own.catalogue.find("queue") != nullptr);
  const CountLaw* count = total_count_law(own.laws.arrivals);
  return setup.stations.size() == 1 && count != nullptr && count->gaps && queue.line.always_accessible() &&
         !reorders_classes(queue) && !needs_each_slot && !queue.servers.serve_batches() &&
         (queue.servers.count == 1 || !queue.policy) && first_to_take(queue, {&turn_server_form}) != nullptr;
}

}  // namespace

const ServerForm* server_form_of(const SlottedSetup::OfStation& station) {
  const SlottedQueue& queue = station.queue;
  // Only two kinds can give each packet its service time on admission.
  if (measures_work(station))
    return reorders_classes(queue) ? first_to_take(queue, {&event_server_form})
                                   : first_to_take(queue, {&turn_server_form, &event_server_form});
  return first_to_take(queue, {&unit_server_form, &turn_server_form, &priority_server_form, &resume_server_form,
                               &room_server_form, &event_server_form});
}

StationPlan::StationPlan(const SlottedSetup& setup, std::size_t index)
    : own(setup.stations[index]),
      is_sparse(can_skip_idle_slots(setup)),
      server(is_sparse ? turn_server_form : *server_form_of(own)),
      line(own.queue.line),
      processes(processes_of(own.queue.arrivals, own.laws.arrivals)),
      is_last(index + 1 == setup.stations.size()),
      has_slot_observers(SlotObservers::is_needed(own.queue, own.catalogue)) {
  const SlottedQueue& queue = own.queue;
  const std::size_t classes = class_count(queue.arrivals);
  const bool is_alone = setup.stations.size() == 1;
  const bool has_event_server = &server == &event_server_form;
  const bool reorders = reorders_classes(queue);
  in_order = has_event_server || (!server.picks_from_room && !reorders && used_servers(queue) == 1);
  by_class =
      reorders && (has_event_server || queue.admission.capacity || !processes.empty() || queue.sessions() != nullptr);
  // Under fifo a service law for each class ties a packet's place to its class.
  const bool keeps_order_in_class =
      !server.picks_from_room && used_servers(queue) == 1 && (reorders || !has_laws_by_class(queue));
  labels_sessions = !queue.session_kind_names().empty() && !(is_alone && keeps_order_in_class);

  server_lists_slots = &server == &unit_server_form && index == 0 && classes == 1 && !labels_sessions;

  attributes = {Attribute::arrival};
  if (index > 0) attributes.push_back(Attribute::origin);
  if (own.catalogue.find("wait") != nullptr) attributes.push_back(Attribute::taken);
  if (classes > 1) attributes.push_back(Attribute::packet_class);
  if (queue.policy) attributes.push_back(Attribute::phase);
  if (labels_sessions) attributes.push_back(Attribute::session);
}

}  // namespace slotq::sim
