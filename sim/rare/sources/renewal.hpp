#pragma once

#include <cmath>

#include "sim/parts/arrivals/renewal.hpp"
#include "sim/rare/bisection.hpp"
#include "sim/rare/sources/source.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {

// The growth g solves E[z^batch] E[exp(-g gap)] = 1. A gap is at least one slot, so g lies between 0 and
// log E[z^batch].
inline double source_growth(const RenewalArrivals& part, double z) {
  const double batch = part.size.pgf(z);
  if (!std::isfinite(batch)) return INFINITY;
  // This near 1 the first-order term is right to about as many digits, and the series of a zeta law is very slow.
  constexpr double slight = 1e-9;
  if (std::abs(batch - 1) < slight) return std::log(batch) / part.gap.mean();
  return largest_where(std::min(0.0, std::log(batch)), std::max(0.0, std::log(batch)),
                       [&](double growth) { return batch * part.gap.pgf(std::exp(-growth)) >= 1; });
}

inline double frozen_growth(const RenewalArrivals& part, double z) { return source_growth(part, z); }

inline SourceValues source_values(const RenewalArrivals& part, double z) {
  return {.gap = RemainingValue(part.gap, std::exp(-source_growth(part, z)))};
}

// Each packet of a batch is tilted by z, and each slot of a gap by exp(-growth).
class TiltedRenewal {
 public:
  TiltedRenewal(const RenewalArrivals& part, double z, Moves /*moves*/)
      : gap_ends_(part.gap, std::exp(-source_growth(part, z))),
        size_(tilted(part.size, z)),
        residual_(part.gap),
        log_packet_(std::log(z)),
        log_batch_(-std::log(part.size.pgf(z))) {}

  // In the steady state, the age of the gap plus one has the law of the residual gap.
  [[nodiscard]] SourceState start(Pcg& random) const { return {.age = residual_.draw(random) - 1}; }

  void advance(SourceState& source, Pcg& random) const {
    const bool ends = happens(gap_ends_.at(source.age).ends, random);
    source.age_before = source.age;
    source.age = ends ? 0 : source.age + 1;
    source.packets = ends ? size_.draw(random) : 0;
  }

  [[nodiscard]] double log_ratio(const SourceState& source) const {
    const auto [goes_on, ends] = gap_ends_.at(source.age_before).log_ratio;
    return source.packets == 0 ? goes_on : ends + log_batch_ + static_cast<double>(source.packets) * log_packet_;
  }

 private:
  Hazards gap_ends_;
  Sampler size_;
  ResidualGap residual_;
  double log_packet_;
  double log_batch_;
};

}  // namespace slotq::sim
