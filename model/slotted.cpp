#include "model/slotted.hpp"

#include <algorithm>

namespace slotq {

Features StationParts::features(std::size_t classes) const {
  return std::visit([&](const auto& part) { return part.features(classes); }, discipline) + service.features() +
         line.features() + (policy ? policy->features() : Features()) + admission.features();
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
  double work = 0;
  for (PacketClass i = 0, classes = class_count(queue.arrivals); i < classes; ++i)
    work += share_of_mean(arrival_rate(queue.arrivals, i), queue.service.of(i).mean());
  return work;
}

double offered_load(const SlottedQueue& queue) {
  const double work = offered_work(queue);
  return work == 0 ? 0 : work / queue.line.mean_access();
}

Features features_of(const SlottedQueue& queue) {
  return std::visit([](const auto& part) { return part.features(); }, queue.arrivals) +
         queue.features(class_count(queue.arrivals));
}

}  // namespace slotq
