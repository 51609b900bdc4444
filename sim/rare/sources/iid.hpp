#pragma once

#include <cmath>

#include "model/parts/arrivals/iid.hpp"
#include "sim/random/sampler.hpp"
#include "sim/rare/sources/source.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {

inline double source_growth(const IidArrivals& part, double z) { return std::log(part.count.pgf(z)); }

inline double frozen_growth(const IidArrivals& part, double z) { return source_growth(part, z); }

inline SourceValues source_values(const IidArrivals& /*part*/, double /*z*/) { return {}; }

// A named class whose slots are independent.
class TiltedIid {
 public:
  TiltedIid(const IidArrivals& part, double z, Moves /*moves*/)
      : count_(tilted(part.count, z)), log_packet_(std::log(z)), growth_(source_growth(part, z)) {}

  [[nodiscard]] static SourceState start(Pcg& /*random*/) { return {}; }
  void advance(SourceState& source, Pcg& random) const { source.packets = count_.draw(random); }
  [[nodiscard]] double log_ratio(const SourceState& source) const {
    return static_cast<double>(source.packets) * log_packet_ - growth_;
  }

 private:
  Sampler count_;
  double log_packet_;
  double growth_;
};

}  // namespace slotq::sim
