#pragma once

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature random_discipline{"the random discipline"};

// Service in random order: each waiting packet is as likely to be next.
struct RandomOrder {
  [[nodiscard]] static Features features(std::size_t /*classes*/) { return {random_discipline}; }
};

inline const PartDescription random_description{
    .place = "discipline",
    .type = "random",
    .keys = {},
    .features = {random_discipline},
    .example = R"({"type": "random"})",
};

inline RandomOrder read_random_order(const Field& /*field*/) { return {}; }

}  // namespace slotq
