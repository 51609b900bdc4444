#pragma once

#include <vector>

#include "sim/rare/path_inputs.hpp"
#include "sim/rare/time_in_service.hpp"

namespace slotq::sim {

// The laws without a tilt, under which every path starts.
class TrueLaws {
 public:
  // For tails down to `probability`. Throws RareObstacle.
  TrueLaws(const SlottedQueue& queue, double probability)
      : arrivals_(queue.arrivals, {1, 1}),
        server_(queue, 0, true),
        line_states_(stationary_vector(queue.line.transitions)) {
    if (queue.servers.count == 1) return;
    for (const PlacedLaw& service : queue.service.laws)
      times_in_service_.emplace_back(service.law, queue.line, probability);
  }
  TrueLaws(const TrueLaws&) = delete;
  TrueLaws& operator=(const TrueLaws&) = delete;
  ~TrueLaws() = default;

  [[nodiscard]] Tilt tilt() const { return {&arrivals_, &server_}; }
  // With the line in its stationary state.
  [[nodiscard]] PathInputs inputs(Pcg& random) const { return {tilt(), line_states_(random), random}; }

  // What is left of the delay of a packet that a Path reports: nothing with one server, and its service with several.
  [[nodiscard]] TimeInService::Draw rest_of_delay(const Packet& packet, const PathInputs& inputs, Pcg& random) const {
    if (times_in_service_.empty()) return {.slots = 0, .weight = 1};
    return times_in_service_[times_in_service_.size() > 1 ? packet.packet_class : 0].draw(inputs.line_state(), random);
  }

 private:
  TiltedArrivals arrivals_;
  TiltedServer server_;
  FineChoice line_states_;
  std::vector<TimeInService> times_in_service_;  // one, or by class
};

}  // namespace slotq::sim
