#include "model/catalogue.hpp"

#include "model/further_quantities.hpp"

namespace slotq {
namespace {

using Kind = Quantity::Kind;
using Unit = Quantity::Unit;
using For = Quantity::ObservedFor;

void add_duration(Catalogue& catalogue, const std::string& name, For observed_for) {
  catalogue.add({.name = name,
                 .unit = Unit::time,
                 .observed_for = observed_for,
                 .span = name,
                 .is_sojourn = observed_for != For::cycle});
}

void add_figure(Catalogue& catalogue, const std::string& name, Unit unit = Unit::none) {
  catalogue.add({name, Kind::figure, unit, For::model});
}

void add_content_and_flow(Catalogue& catalogue, const Model& model) {
  catalogue.add({"content", Kind::distribution, Unit::packets, For::slot});
  catalogue.add({"content.p_empty", Kind::probability, Unit::none, For::slot});
  if (model.capacity()) catalogue.add({"loss", Kind::probability, Unit::none, For::offered_packet});
  catalogue.add({.name = "throughput",
                 .kind = Kind::rate,
                 .unit = Unit::packets_per_time,
                 .depends_on_service = model.capacity().has_value()});
  catalogue.add({"balance.little", Kind::balance, Unit::packets, For::slot, "delay"});
}

void add_delays(Catalogue& catalogue, const SlottedQueue& queue) {
  add_duration(catalogue, "delay", For::served_packet);
  for (const std::string& name : names_of_classes_with_packets(queue))
    add_duration(catalogue, "delay." + name, For::served_packet);
  if (queue.policy)
    for (const std::string& name : names_of_phases(*queue.policy))
      add_duration(catalogue, "delay." + name, For::served_packet);
  if (queue.sessions() == nullptr) return;
  add_duration(catalogue, "session_delay", For::session);
  for (const SessionKind& kind : queue.sessions()->kinds)
    if (kind.starts.max() != 0) add_duration(catalogue, "session_delay." + kind.name, For::session);
}

void add_policy(Catalogue& catalogue, const Policy& policy, bool has_cycles) {
  if (has_cycles) add_duration(catalogue, "cycle", For::cycle);
  for (const std::string phase : phase_names) {
    if (has_cycles) catalogue.add({"phase." + phase, Kind::distribution, Unit::time, For::cycle, "cycle"});
    catalogue.add({"phase." + phase + ".probability", Kind::probability, Unit::none, For::slot});
  }
  if (policy.n && has_cycles) catalogue.add({"policy.p_n_reached", Kind::probability, Unit::none, For::cycle, "cycle"});
}

void add_slotted(Catalogue& catalogue, const Model& model, const SlottedQueue& queue) {
  const bool has_packets = arrival_rate(queue.arrivals) > 0;
  if (has_packets) add_delays(catalogue, queue);
  add_content_and_flow(catalogue, model);
  catalogue.add({"balance.packets", Kind::balance, Unit::packets_per_time, For::offered_packet});
  catalogue.add({"balance.work", Kind::balance, Unit::none, For::slot});
  for (const std::string& name : model.measure)
    for (const Quantity& quantity : further_quantities(queue, name)) catalogue.add(quantity);
  if (queue.policy) add_policy(catalogue, *queue.policy, has_packets);
  add_figure(catalogue, "line.mean_access");
  add_figure(catalogue, "line.correlation");
  if (queue.line.states() > 1)
    for (std::size_t i = 1; i <= queue.line.states(); ++i)
      add_figure(catalogue, "line.stationary." + std::to_string(i));
}

void add_continuous(Catalogue& catalogue, const Model& model, const ContinuousQueue& queue) {
  add_duration(catalogue, "delay", For::served_packet);
  if (queue.gate) {
    add_duration(catalogue, "delay.first", For::served_packet);
    if (queue.gate->theta > 0) add_duration(catalogue, "delay.later", For::served_packet);
    add_duration(catalogue, "session_delay", For::session);
  }
  add_content_and_flow(catalogue, model);
  if (queue.gate) {
    catalogue.add({.name = "tokens_in_use", .unit = Unit::tokens, .depends_on_service = false});
    catalogue.add(
        {.name = "session_loss", .kind = Kind::probability, .observed_for = For::session, .depends_on_service = false});
    catalogue.add({.name = "request_loss",
                   .kind = Kind::probability,
                   .observed_for = For::offered_packet,
                   .depends_on_service = model.capacity().has_value()});
  }
  add_figure(catalogue, "arrivals.rate", Unit::packets_per_time);
  add_figure(catalogue, "arrivals.scv");
  add_figure(catalogue, "arrivals.lag1_correlation");
}

}  // namespace

Catalogue catalogue_of(const Model& model) {
  Catalogue catalogue;
  if (model.slotted() != nullptr) {
    add_slotted(catalogue, model, *model.slotted());
  } else {
    add_continuous(catalogue, model, *model.continuous());
  }
  if (model.transient)
    for (const Transient::Time& time : model.transient->times)
      catalogue.add({"content@" + time.label, Kind::distribution, Unit::packets, For::run});
  return catalogue;
}

}  // namespace slotq
