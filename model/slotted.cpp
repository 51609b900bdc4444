#include "model/slotted.hpp"

#include <algorithm>

namespace slotq {

Features StationParts::features(std::size_t classes) const {
  return std::visit([&](const auto& part) { return part.features(classes); }, discipline) + service.features() +
         servers.features() + patience.features() + line.features() + (policy ? policy->features() : Features()) +
         admission.features();
}

Preemption StationParts::preemption() const {
  const auto* priority = std::get_if<Priority>(&discipline);
  return priority != nullptr ? priority->preemption : Preemption::none;
}

bool SlottedQueue::has_named_classes() const {
  if (trace() != nullptr) return !trace()->classes.empty();
  return forwarded() != nullptr ? forwarded()->classes_are_named : std::holds_alternative<ClassArrivals>(arrivals);
}

std::vector<std::string> SlottedQueue::session_kind_names() const {
  if (forwarded() != nullptr) return forwarded()->session_kinds;
  std::vector<std::string> names;
  if (sessions() != nullptr)
    for (const SessionKind& kind : sessions()->kinds) names.push_back(kind.starts.max() == 0 ? "" : kind.name);
  return names;
}

const Trace* SlottedQueue::trace() const {
  const auto* measured = std::get_if<TraceArrivals>(&arrivals);
  return measured != nullptr ? &measured->trace : nullptr;
}

std::vector<std::string> class_names(const SlottedArrivals& arrivals) {
  return std::visit([](const auto& part) { return part.class_names(); }, arrivals);
}

std::size_t class_count(const SlottedArrivals& arrivals) {
  return std::max<std::size_t>(1, class_names(arrivals).size());
}

double arrival_rate(const SlottedArrivals& arrivals, PacketClass packet_class) {
  return std::visit([&](const auto& part) { return part.rate(packet_class); }, arrivals);
}

double arrival_rate(const SlottedArrivals& arrivals) {
  double rate = 0;
  for (PacketClass i = 0, classes = class_count(arrivals); i < classes; ++i) rate += arrival_rate(arrivals, i);
  return rate;
}

double offered_work(const SlottedQueue& queue) {
  if (queue.has_measured_sizes()) return queue.trace()->work / static_cast<double>(queue.trace()->slots);
  double work = 0;
  for (PacketClass i = 0, classes = class_count(queue.arrivals); i < classes; ++i)
    work += share_of_mean(arrival_rate(queue.arrivals, i), queue.service.of(i).mean());
  return work;
}

double offered_load(const SlottedQueue& queue) {
  const double work = offered_work(queue);
  return work == 0 ? 0 : work / queue.mean_speed();
}

Features features_of(const SlottedQueue& queue) {
  return std::visit([](const auto& part) { return part.features(); }, queue.arrivals) +
         queue.features(class_count(queue.arrivals));
}

}  // namespace slotq
