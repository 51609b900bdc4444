#include "sim/station/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/station/station.hpp"

namespace slotq::sim {
namespace {

constexpr auto packet_limit = static_cast<double>(Station::most_present);
// If draws past a limit bring this share of the traffic, a run either meets one or is off by that share.
constexpr double notable_share = 0.01;

// Each unit of the law's value adds `packets` to the content.
void require_small_bursts(const std::string& path, const Distribution& law, double packets) {
  if (packets <= 0 || !often_exceeds(law, std::max(1.0, std::floor(packet_limit / packets)))) return;
  throw TooLargeToSimulate(path, fmt::format("brings bursts of more than 2^27 = {:.0f} packets, which is the limit on "
                                             "packets present. Make its values smaller, or set a \"capacity\". {}",
                                             packet_limit, solver_has_no_limit));
}

// A long session adds to the content only what the server cannot keep up with.
void require_small_bursts(const SlottedQueue& queue, const ArrivalScales& arrivals) {
  for (const InputLaw& input : arrivals.laws) {
    if (input.draws == 0) continue;
    const double served = input.is_count ? 0 : queue.mean_speed() / queue.service.of(input.packet_class).mean();
    require_small_bursts(input.path, input.law, input.packets - served);
  }
}

// A trace may be overloaded. What the server cannot do within its slots is still there at its end.
void require_small_backlog(const Trace& trace, double load) {
  if (load <= 1) return;
  const double packets = static_cast<double>(trace.all_packets()) * static_cast<double>(trace.repeat);
  const double left = packets * (1 - 1 / load);
  if (left > packet_limit)
    throw TooLargeToSimulate("arrivals",
                             fmt::format("are a trace of load {:.6g}, which leaves about {:.3g} packets present at its "
                                         "end, and the limit is 2^27 = {:.0f}. Set a \"capacity\", or lower the load.",
                                         load, left, packet_limit));
}

}  // namespace

// The share is a lower bound. A power law has such values at any limit, and its estimates carry a warning instead.
bool often_exceeds(const Distribution& law, double limit) {
  constexpr double largest_value = 0x1p60;
  if (law.power_law_exponent() || limit >= largest_value) return false;
  double carried = limit * law.tail(static_cast<std::int64_t>(limit));
  for (double level = limit; carried > 0 && level < largest_value / 2; level *= 2)
    carried += level * law.tail(static_cast<std::int64_t>(2 * level));
  return carried > notable_share * law.mean();
}

void require_within_limits(const Model& model, const ArrivalScales& arrivals) {
  const SlottedQueue& queue = *model.slotted();
  if (model.capacity()) return;  // the largest capacity is below the limit on packets
  if (queue.trace() != nullptr && !queue.patience.any()) require_small_backlog(*queue.trace(), model.load);
  require_small_bursts(queue, arrivals);
}

}  // namespace slotq::sim
