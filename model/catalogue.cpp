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

void add_content(Catalogue& catalogue) {
  catalogue.add({"content", Kind::distribution, Unit::packets, For::slot});
  catalogue.add({"content.p_empty", Kind::probability, Unit::none, For::slot});
}

void add_share_of_offered(Catalogue& catalogue, const std::string& name) {
  catalogue.add({name, Kind::probability, Unit::none, For::offered_packet});
}

void add_throughput(Catalogue& catalogue, bool loses_packets) {
  catalogue.add(
      {.name = "throughput", .kind = Kind::rate, .unit = Unit::packets_per_time, .depends_on_service = loses_packets});
  catalogue.add({"balance.little", Kind::balance, Unit::packets, For::slot, "delay"});
}

void add_unserved(Catalogue& catalogue, const SlottedQueue& queue) {
  const std::vector<std::string> classes = class_names(queue.arrivals);
  if (queue.admission.capacity) {
    add_share_of_offered(catalogue, "loss");
    if (queue.has_named_classes())
      for (const std::string& name : names_of_classes_with_packets(queue))
        add_share_of_offered(catalogue, "loss." + name);
  }
  if (!queue.patience.any()) return;
  add_share_of_offered(catalogue, "abandonment");
  for (PacketClass i = classes.size(); i-- > 0;)
    if (queue.patience.of(i)) add_share_of_offered(catalogue, "abandonment." + classes[i]);
}

void add_delays(Catalogue& catalogue, const SlottedQueue& queue) {
  add_duration(catalogue, "delay", For::served_packet);
  for (const std::string& name : names_of_classes_with_packets(queue))
    add_duration(catalogue, "delay." + name, For::served_packet);
  if (queue.policy)
    for (const std::string& name : names_of_phases(*queue.policy))
      add_duration(catalogue, "delay." + name, For::served_packet);
  const std::vector<std::string> kinds = queue.session_kind_names();
  if (!kinds.empty()) add_duration(catalogue, "session_delay", For::session);
  for (const std::string& kind : kinds)
    if (!kind.empty()) add_duration(catalogue, "session_delay." + kind, For::session);
}

void add_policy(Catalogue& catalogue, const Policy& policy, bool has_cycles) {
  if (has_cycles) add_duration(catalogue, "cycle", For::cycle);
  for (const std::string phase : phase_names) {
    if (has_cycles) catalogue.add({"phase." + phase, Kind::distribution, Unit::time, For::cycle, "cycle"});
    catalogue.add({"phase." + phase + ".probability", Kind::probability, Unit::none, For::slot});
  }
  if (policy.n && has_cycles) catalogue.add({"policy.p_n_reached", Kind::probability, Unit::none, For::cycle, "cycle"});
}

void add_row(Catalogue& catalogue, const Model& model) {
  for (std::size_t index = 0; index <= model.then.size(); ++index) {
    const Catalogue own = catalogue_of(*model.stations()[index], model.measure);
    for (Quantity quantity : own.quantities()) {
      quantity.name.insert(0, station_prefix(index));
      if (!quantity.span.empty()) quantity.span.insert(0, station_prefix(index));
      quantity.station = index;
      catalogue.add(quantity);
    }
  }
  if (model.then.empty() || arrival_rate(model.slotted()->arrivals) == 0) return;
  catalogue.add({.name = "total_delay",
                 .unit = Unit::time,
                 .observed_for = For::served_packet,
                 .span = "total_delay",
                 .is_sojourn = true,
                 .station = model.then.size()});
}

void add_line_figures(Catalogue& catalogue, const SlottedQueue& queue) {
  add_figure(catalogue, "line.mean_access");
  add_figure(catalogue, "line.correlation");
  if (queue.line.states() > 1)
    for (std::size_t i = 1; i <= queue.line.states(); ++i)
      add_figure(catalogue, "line.stationary." + std::to_string(i));
}

void add_measured(Catalogue& catalogue, const Measured& measured) {
  if (measured.wait) {
    catalogue.add({"wait", Kind::distribution, Unit::time, For::served_packet, "delay"});
    catalogue.add({"wait.p_zero", Kind::probability, Unit::none, For::served_packet});
  }
  if (measured.queue) catalogue.add({"queue", Kind::distribution, Unit::packets, For::slot});
  for (const std::int64_t in_use : measured.content_by_tokens)
    catalogue.add({content_with_tokens(in_use), Kind::distribution, Unit::packets, For::slot});
  if (measured.time_to_overflow) catalogue.add({"time_to_overflow", Kind::distribution, Unit::time, For::run});
}

void add_continuous(Catalogue& catalogue, const Model& model, const ContinuousQueue& queue) {
  add_duration(catalogue, "delay", For::served_packet);
  if (queue.gate) {
    add_duration(catalogue, "delay.first", For::served_packet);
    if (queue.gate->has_later_requests()) add_duration(catalogue, "delay.later", For::served_packet);
    add_duration(catalogue, "session_delay", For::session);
  }
  add_content(catalogue);
  if (model.capacity()) add_share_of_offered(catalogue, "loss");
  add_throughput(catalogue, model.capacity().has_value());
  if (queue.gate) {
    catalogue.add({.name = "tokens_in_use", .unit = Unit::tokens, .depends_on_service = false});
    catalogue.add(
        {.name = "session_loss", .kind = Kind::probability, .observed_for = For::session, .depends_on_service = false});
    catalogue.add({.name = "request_loss",
                   .kind = Kind::probability,
                   .observed_for = For::offered_packet,
                   .depends_on_service = model.capacity().has_value()});
  }
  add_measured(catalogue, queue.measured);
  add_figure(catalogue, "arrivals.rate", Unit::packets_per_time);
  add_figure(catalogue, "arrivals.scv");
  add_figure(catalogue, "arrivals.lag1_correlation");
}

}  // namespace

Catalogue catalogue_of(const SlottedQueue& station, const std::vector<std::string>& measure) {
  Catalogue catalogue;
  const bool has_packets = arrival_rate(station.arrivals) > 0;
  if (has_packets) add_delays(catalogue, station);
  add_content(catalogue);
  add_unserved(catalogue, station);
  add_throughput(catalogue, station.loses_packets());
  if (station.has_exact_rates()) {
    catalogue.add({"balance.packets", Kind::balance, Unit::packets_per_time, For::offered_packet});
    catalogue.add({"balance.work", Kind::balance, Unit::none, For::slot});
  }
  for (const std::string& name : measure)
    for (const Quantity& quantity : further_quantities(station, name)) catalogue.add(quantity);
  if (station.policy) add_policy(catalogue, *station.policy, has_packets);
  return catalogue;
}

Catalogue catalogue_of(const Model& model) {
  Catalogue catalogue;
  if (model.slotted() != nullptr) {
    add_row(catalogue, model);
    add_line_figures(catalogue, *model.slotted());
  } else {
    add_continuous(catalogue, model, *model.continuous());
  }
  if (model.transient)
    for (const Transient::Time& time : model.transient->times)
      catalogue.add({"content@" + time.label, Kind::distribution, Unit::packets, For::run});
  return catalogue;
}

}  // namespace slotq
