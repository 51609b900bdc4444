#pragma once

#include <optional>
#include <vector>

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature impatient_packets{"patience"};

// A packet that no server has taken this many slots after its arrival slot abandons the queue.
struct Patience {
  std::vector<std::optional<PlacedLaw>> by_class{};  // empty if no packet abandons

  [[nodiscard]] bool any() const { return !by_class.empty(); }
  [[nodiscard]] bool of(PacketClass packet_class) const { return any() && by_class[packet_class]; }
  [[nodiscard]] Features features() const { return any() ? Features{impatient_packets} : Features{}; }
};

inline const PartDescription patience_description{
    .place = "patience",
    .type = "",
    .keys = {},
    .features = {impatient_packets},
    .example = "3",
};

}  // namespace slotq
