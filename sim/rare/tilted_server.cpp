#include "sim/rare/tilted_server.hpp"

#include <cmath>

#include "sim/rare/perron.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {

TiltedServer::TiltedServer(const SlottedQueue& queue, double work_theta, bool is_on, Moves moves)
    : theta(work_theta), line_theta(is_on ? theta * static_cast<double>(queue.servers.count) : 0) {
  for (const PacketClass packet_class : {low_class, high_class}) {
    const Distribution& law = queue.service.of(packet_class);
    if (queue.servers.count > 1) {
      service_ends.emplace_back(law, std::exp(theta));
    } else {
      log_service[packet_class] = -std::log(law.pgf(std::exp(theta)));
      service.emplace_back(tilted(law, std::exp(theta)));
    }
  }
  if (queue.line.always_accessible()) return;
  const std::vector<double> perron = drain_of(queue, is_on && moves == Moves::tilted ? theta : 0).vector;
  for (std::size_t state = 0; state < queue.line.states(); ++state) {
    const Distribution units = queue.line.units(state);
    const TiltedMove move(queue.line.transitions[state], perron);
    line.push_back({.units = Sampler(tilted(units, std::exp(-line_theta))),
                    .next = Sampler(Distribution(law::Table{move.chances})),
                    .log_no_units = -std::log(units.pgf(std::exp(-line_theta))),
                    .log_leave = move.log_leave,
                    .log_enter = std::log(perron[state])});
  }
}

}  // namespace slotq::sim
