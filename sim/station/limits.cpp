#include "sim/slotted/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/slotted/slot_system.hpp"

namespace slotq::sim {
namespace {

constexpr double session_limit = 0x1p24;  // that of check_active_sessions()
constexpr auto packet_limit = static_cast<double>(SlotSystem::most_present);
// If draws past a limit bring this share of the traffic, a run either meets one or is off by that share.
constexpr double notable_share = 0.01;
constexpr const char* solver_is_free = "The limit is the simulator's; slotq solve does not have it.";

// Whether the values above `limit` make up a notable share of the mean, by a lower bound on that share. A power law
// has such values at any limit, and its estimates carry a warning instead.
bool often_exceeds(const Distribution& law, double limit) {
  constexpr double largest_value = 0x1p60;
  if (law.power_law_exponent() || limit >= largest_value) return false;
  double carried = limit * law.tail(static_cast<std::int64_t>(limit));
  for (double level = limit; carried > 0 && level < largest_value / 2; level *= 2)
    carried += level * law.tail(static_cast<std::int64_t>(2 * level));
  return carried > notable_share * law.mean();
}

void require_few_sessions(const SessionArrivals& sessions) {
  double active = 0;
  for (std::size_t i = 0; i < sessions.kinds.size(); ++i) {
    const SessionKind& kind = sessions.kinds[i];
    if (kind.starts.mean() == 0) continue;
    active += kind.starts.mean() * kind.length.mean();
    if (often_exceeds(kind.starts, session_limit))
      throw TooLargeToSimulate(fmt::format("arrivals.kinds[{}].starts", i),
                               fmt::format("can start more than 2^24 = {:.0f} sessions in one slot, which is the limit "
                                           "on active sessions. Start fewer at once. {}",
                                           session_limit, solver_is_free));
  }
  // The number of active sessions is about Poisson, and a run soon sees it three standard deviations above its mean.
  if (active + 3 * std::sqrt(active) > session_limit)
    throw TooLargeToSimulate("arrivals.kinds",
                             fmt::format("keep {:.6g} sessions active on average, and the limit at any time is 2^24 = "
                                         "{:.0f}. Start fewer sessions a slot, or make them shorter. {}",
                                         active, session_limit, solver_is_free));
}

// Each unit of the law's value adds `packets` to the content.
void require_small_bursts(const std::string& path, const Distribution& law, double packets = 1) {
  if (packets <= 0 || !often_exceeds(law, std::max(1.0, std::floor(packet_limit / packets)))) return;
  throw TooLargeToSimulate(path, fmt::format("brings bursts of more than 2^27 = {:.0f} packets, which is the limit on "
                                             "packets present. Make its values smaller, or set a \"capacity\". {}",
                                             packet_limit, solver_is_free));
}

void require_small_bursts(const SlottedQueue& queue) {
  if (const auto* iid = std::get_if<IidArrivals>(&queue.arrivals)) require_small_bursts("arrivals.count", iid->count);
  if (const auto* marked = std::get_if<MarkedArrivals>(&queue.arrivals))
    require_small_bursts("arrivals.total", marked->total);
  if (const auto* independent = std::get_if<IndependentArrivals>(&queue.arrivals)) {
    require_small_bursts("arrivals.high", independent->high);
    require_small_bursts("arrivals.low", independent->low);
  }
  const auto* sessions = std::get_if<SessionArrivals>(&queue.arrivals);
  if (sessions == nullptr) return;
  const double access = queue.line.mean_access();
  for (std::size_t i = 0; i < sessions->kinds.size(); ++i) {
    const SessionKind& kind = sessions->kinds[i];
    if (kind.starts.mean() == 0) continue;
    const std::string path = fmt::format("arrivals.kinds[{}].", i);
    require_small_bursts(path + "rate", kind.rate);
    const double served = access / queue.service.of(kind.packet_class).mean();
    require_small_bursts(path + "length", kind.length, kind.rate.mean() - served);
  }
}

// A trace may be overloaded. What the server cannot do within its slots is still there at its end.
void require_small_backlog(const Trace& trace, double load) {
  if (load <= 1) return;
  const double packets = static_cast<double>(trace.packets[0] + trace.packets[1]) * static_cast<double>(trace.repeat);
  const double left = packets * (1 - 1 / load);
  if (left > packet_limit)
    throw TooLargeToSimulate("arrivals",
                             fmt::format("are a trace of load {:.6g}, which leaves about {:.3g} packets present at its "
                                         "end, and the limit is 2^27 = {:.0f}. Set a \"capacity\", or lower the load.",
                                         load, left, packet_limit));
}

}  // namespace

void require_within_limits(const Model& model) {
  const SlottedQueue& queue = *model.slotted();
  if (const auto* sessions = std::get_if<SessionArrivals>(&queue.arrivals)) require_few_sessions(*sessions);
  if (model.capacity) return;  // the largest capacity is below the limit on packets
  if (queue.trace)
    require_small_backlog(*queue.trace, model.load);
  else
    require_small_bursts(queue);
}

}  // namespace slotq::sim
