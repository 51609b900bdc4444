#pragma once

#include "model/distribution.hpp"
#include "model/parts/part.hpp"
#include "model/read/distribution.hpp"

namespace slotq {

inline constexpr Feature independent_slots{"arrivals that are independent from slot to slot"};

struct IidArrivals {
  Distribution count;
  std::string path = "arrivals";

  [[nodiscard]] static std::vector<std::string> class_names() { return {}; }
  [[nodiscard]] double rate(PacketClass packet_class) const { return packet_class == 0 ? count.mean() : 0; }
  [[nodiscard]] static Features features() { return {independent_slots}; }
};

inline const PartDescription iid_description{
    .place = "arrivals",
    .type = "iid",
    .keys = {"count"},
    .features = {independent_slots},
    .example = R"({"type": "iid", "count": {"type": "poisson", "mean": 0.2}})",
};

inline IidArrivals read_iid(const Field& field) { return {read_distribution(field["count"]), field.path()}; }

}  // namespace slotq
