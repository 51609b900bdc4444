#pragma once

#include <algorithm>
#include <deque>

#include "model/catalogue.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/station/input_laws.hpp"
#include "sim/station/input_scales.hpp"
#include "sim/station/limits.hpp"

namespace slotq::sim {

// The streams of a station of a row.
inline StreamKey key_of_station(const StreamKey& key, std::size_t index) {
  return index == 0 ? key : key.of_part(station_prefix(index));
}

// Whether packets can stay far longer than the content's memory suggests. Elsewhere each leaves within its busy period.
inline bool can_starve_packets(const SlottedQueue& queue) {
  return queue.loses_packets() || queue.servers.batch_min > 1;
}

// What the replications of a slotted model share.
class SlottedSetup {
 public:
  struct OfStation {
    OfStation(const SlottedQueue& own, const Model& whole)
        : queue(own), catalogue(catalogue_of(own, whole.measure)), laws(own), scales(own, laws.arrival_scales()) {}

    const SlottedQueue& queue;
    Catalogue catalogue;  // without the station's prefix
    InputLaws laws;
    InputScales scales;
  };

  // Throws TooLargeToSimulate.
  SlottedSetup(Model slotted, const Kernels& chosen) : model(std::move(slotted)), kernels(chosen) {
    for (const SlottedQueue* station : model.stations()) stations.emplace_back(*station, model);
    require_within_limits(model, first().laws.arrival_scales());
  }
  SlottedSetup(const SlottedSetup&) = delete;
  SlottedSetup& operator=(const SlottedSetup&) = delete;
  ~SlottedSetup() = default;

  [[nodiscard]] const OfStation& first() const { return stations.front(); }
  [[nodiscard]] bool has_markov_line() const {
    return std::any_of(stations.begin(), stations.end(), [](const auto& own) { return own.laws.line.has_memory(); });
  }

  const Model model;
  const Kernels& kernels;
  std::deque<OfStation> stations;
};

}  // namespace slotq::sim
