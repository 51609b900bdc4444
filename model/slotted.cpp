#include "model/slotted.hpp"

#include <algorithm>
#include <numeric>

namespace slotq {
namespace {

// A share of nothing is nothing, also of an infinite mean.
double scaled(double factor, double mean) { return factor == 0 ? 0 : factor * mean; }

double rate_of(const IidArrivals& arrivals, bool high) { return high ? 0 : arrivals.count.mean(); }

double rate_of(const MarkedArrivals& arrivals, bool high) {
  return scaled(high ? arrivals.high_share : 1 - arrivals.high_share, arrivals.total.mean());
}

double rate_of(const IndependentArrivals& arrivals, bool high) { return (high ? arrivals.high : arrivals.low).mean(); }

double rate_of(const JointArrivals& arrivals, bool high) {
  double rate = 0;
  for (std::size_t i = 0; i < arrivals.pmf.size(); ++i)
    for (std::size_t j = 0; j < arrivals.pmf[i].size(); ++j)
      rate += static_cast<double>(high ? i : j) * arrivals.pmf[i][j];
  return rate;
}

double rate_of(const SessionArrivals& arrivals, bool high) {
  double rate = 0;
  for (const SessionKind& kind : arrivals.kinds)
    if ((kind.packet_class == PacketClass::high) == high)
      rate += scaled(kind.starts.mean(), kind.length.mean() * kind.rate.mean());
  return rate;
}

}  // namespace

bool Line::always_accessible() const {
  return std::all_of(access.begin(), access.end(), [](double p) { return p == 1; });
}

double Line::mean_access() const {
  if (always_accessible()) return 1;
  return std::inner_product(access.begin(), access.end(), stationary_vector(transitions).begin(), 0.0);
}

bool has_two_classes(const SlottedArrivals& arrivals) {
  if (const auto* sessions = std::get_if<SessionArrivals>(&arrivals))
    return std::any_of(sessions->kinds.begin(), sessions->kinds.end(),
                       [](const SessionKind& kind) { return kind.packet_class == PacketClass::high; });
  return !std::holds_alternative<IidArrivals>(arrivals);
}

double arrival_rate(const SlottedArrivals& arrivals, PacketClass packet_class) {
  return std::visit([&](const auto& part) { return rate_of(part, packet_class == PacketClass::high); }, arrivals);
}

double arrival_rate(const SlottedArrivals& arrivals) {
  return arrival_rate(arrivals, PacketClass::low) + arrival_rate(arrivals, PacketClass::high);
}

double offered_work(const SlottedQueue& queue) {
  double work = 0;
  for (const PacketClass packet_class : {PacketClass::low, PacketClass::high})
    work += scaled(arrival_rate(queue.arrivals, packet_class), queue.service.of(packet_class).mean());
  return work;
}

double offered_load(const SlottedQueue& queue) {
  const double work = offered_work(queue);
  return work == 0 ? 0 : work / queue.line.mean_access();
}

}  // namespace slotq
