#pragma once

#include <vector>

#include "model/distribution.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature service_by_class{"a service law for each class"};

// The slots of line access that a packet needs, at least 1.
struct SlottedService {
  std::vector<PlacedLaw> laws{{Distribution::constant(1), "service"}};  // one for all packets, or one for each class

  [[nodiscard]] bool by_class() const { return laws.size() > 1; }
  [[nodiscard]] const Distribution& of(PacketClass packet_class) const {
    return laws[by_class() ? packet_class : 0].law;
  }
  [[nodiscard]] Features features() const { return by_class() ? Features{service_by_class} : Features{}; }
};

extern const PartDescription service_description;

// `classes` names those that may have a law of their own, the lowest first.
SlottedService read_service(const Field& field, const std::vector<std::string>& classes);

}  // namespace slotq
