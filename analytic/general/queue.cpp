#include "analytic/general/queue.hpp"

#include <algorithm>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

std::vector<PacketClass> classes_with_packets(const SlottedQueue& station) {
  std::vector<PacketClass> classes;
  for (PacketClass i = 0; i < class_count(station.arrivals); ++i)
    if (arrival_rate(station.arrivals, i) > 0) classes.push_back(i);
  return classes;
}

Order order_of(const Discipline& discipline, std::size_t classes) {
  if (std::holds_alternative<Fifo>(discipline)) return Order::fifo;
  if (std::holds_alternative<Lifo>(discipline)) return Order::lifo;
  if (std::holds_alternative<Priority>(discipline)) return classes > 1 ? Order::priority : Order::fifo;
  if (std::holds_alternative<Reservation>(discipline)) return classes > 1 ? Order::reservation : Order::fifo;
  return Order::other;
}

// Laws of one family that agree in their first values and their moments. The families with more parameters than that
// are compared value by value, if they are bounded.
bool are_the_same(const Distribution& a, const Distribution& b) {
  constexpr std::int64_t most_values = 10'000;
  constexpr std::int64_t values_of_a_family = 8;
  const bool has_few_parameters = !std::holds_alternative<law::Table>(a.law()) &&
                                  !std::holds_alternative<law::Mixture>(a.law()) &&
                                  !std::holds_alternative<PhaseType>(a.law());
  if (a.law().index() != b.law().index() || a.min() != b.min() || a.max() != b.max()) return false;
  if (a.mean() != b.mean() || a.variance() != b.variance()) return false;
  if (!has_few_parameters && !(a.max() && *a.max() - a.min() < most_values)) return false;
  for (std::int64_t n = a.min(); n <= (has_few_parameters ? a.min() + values_of_a_family : *a.max()); ++n)
    if (a.pmf(n) != b.pmf(n)) return false;
  return true;
}

bool have_different_services(const SlottedService& service, const std::vector<PacketClass>& classes) {
  return service.by_class() && std::any_of(classes.begin() + 1, classes.end(), [&](PacketClass other) {
           return !are_the_same(service.of(classes.front()), service.of(other));
         });
}

bool is_memoryless(const Distribution& service) {
  return service.max() == 1 || (std::holds_alternative<law::Geometric>(service.law()) && service.shift() == 1);
}

std::optional<Distribution> common_service_of(const Queue& queue) {
  const SlottedService& service = queue.parts.service;
  const auto* smallest = std::get_if<Smallest>(&queue.parts.discipline);
  if (!queue.services_differ) {
    const Distribution& law = service.of(queue.classes.front());
    if (queue.preempts && !is_memoryless(law)) return std::nullopt;
    if (smallest != nullptr && smallest->uses_service && !law.is_constant()) return std::nullopt;
    return law;
  }
  const auto* marked = std::get_if<MarkedArrivals>(&queue.parts.arrivals);
  if (marked == nullptr || queue.inserts_by_class() || smallest != nullptr) return std::nullopt;
  return Distribution(
      law::Mixture{{marked->high_share, 1 - marked->high_share}, {service.of(high_class), service.of(low_class)}});
}

}  // namespace

Queue::Queue(const SlottedQueue& station)
    : parts(station),
      classes(classes_with_packets(station)),
      order(order_of(station.discipline, classes.size())),
      preempts(order == Order::priority && station.preemption() != Preemption::none),
      services_differ(have_different_services(station.service, classes)),
      common_service(common_service_of(*this)) {}

int Queue::reserved_places() const {
  return order == Order::reservation ? static_cast<int>(std::get<Reservation>(parts.discipline).count) : 0;
}

std::string Queue::name_of(PacketClass packet_class) const {
  const std::vector<std::string> names = class_names(parts.arrivals);
  return names.empty() ? "" : names[packet_class];
}

Grouping Queue::around(PacketClass packet_class) const {
  Grouping grouping = together();
  for (PacketClass i = packet_class; i < grouping.size(); ++i) grouping[i] = i == packet_class ? 1 : 2;
  return grouping;
}

Grouping Queue::apart() const {
  if (classes.size() > groups)
    throw OutOfReach(
        "with a service law for each class, or under priority with a capacity, the general solver takes at "
        "most three classes");
  Grouping grouping = together();
  for (std::size_t i = 0; i < classes.size(); ++i) grouping[classes[i]] = static_cast<int>(i);
  return grouping;
}

}  // namespace slotq::analytic::general
