#pragma once

#include <memory>
#include <vector>

#include "model/parts/arrivals/sessions.hpp"
#include "sim/random/count_stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

struct SessionLaws {
  struct Kind {
    CountLaw starts;
    Sampler length;
    Sampler rate;
    PacketClass packet_class;
  };

  // Throws TooLargeToSimulate if the laws show that too many sessions would be active.
  explicit SessionLaws(const SessionArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] bool is_constant() const;

  std::vector<Kind> kinds;
  ArrivalScales scales;
};

// Throws std::length_error past the limit.
void check_active_sessions(std::int64_t active, std::int64_t starting);

}  // namespace slotq::sim
