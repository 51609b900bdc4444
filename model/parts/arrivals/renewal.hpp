#pragma once

#include <cmath>

#include "model/parts/part.hpp"
#include "model/read/distribution.hpp"

namespace slotq {

inline constexpr Feature renewal_arrivals{"renewal arrivals"};

// Groups of `size` packets that come `gap` slots apart; both are at least 1.
struct RenewalArrivals {
  Distribution gap;
  Distribution size;
  std::string path;

  [[nodiscard]] static std::vector<std::string> class_names() { return {}; }
  [[nodiscard]] double rate(PacketClass packet_class) const { return packet_class == 0 ? size.mean() / gap.mean() : 0; }
  [[nodiscard]] static Features features() { return {renewal_arrivals}; }
  [[nodiscard]] std::vector<Period> periods() const { return {{gap.period(), path}}; }
};

inline const PartDescription renewal_description{
    .place = "arrivals",
    .type = "renewal",
    .keys = {"gap", "batch"},
    .features = {renewal_arrivals},
    .example = R"({"type": "renewal", "gap": {"type": "uniform", "min": 1, "max": 9}, "batch": 2})",
};

inline RenewalArrivals read_renewal(const Field& field) {
  const Distribution gap = read_distribution(field["gap"], 1);
  if (std::isinf(gap.mean()))
    field["gap"].refuse("its mean is infinite, so there is no steady state. A zeta law needs s above 2.");
  return {gap, field.find("batch") ? read_distribution(field["batch"], 1) : Distribution::constant(1), field.path()};
}

}  // namespace slotq
