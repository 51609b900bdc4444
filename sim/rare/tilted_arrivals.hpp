#pragma once

#include <vector>

#include "sim/random/sampler.hpp"
#include "sim/rare/growth.hpp"
#include "sim/rare/hazards.hpp"
#include "sim/rare/sources.hpp"

namespace slotq::sim {

// The arrivals under an exponential tilt: each packet multiplies the probability of a path by its class's z.
struct TiltedArrivals {
  struct Kind {
    Sampler rate;
    Hazards ends;
    PacketClass packet_class;
    double log_start;   // the log-ratio for each session that starts
    double log_active;  // and for each slot of a session
  };

  // Throws NoTilt.
  TiltedArrivals(const SlottedArrivals& arrivals, const ByClass& z, Moves moves = Moves::tilted);

  // By class, if the arrivals consist of sources. These know their own log-ratios, and the other members are not used.
  std::vector<TiltedSource> sources;

  std::vector<Sampler> counts;  // the total, or low and high, or the joint cell, or the starts of each kind
  std::vector<Kind> kinds;
  double high_share = 0;           // of marked arrivals
  std::int64_t joint_columns = 0;  // the cell is high * joint_columns + low
  ByClass log_packet{};            // the log-ratio for each packet
  double log_slot = 0;             // and for each slot
};

}  // namespace slotq::sim
