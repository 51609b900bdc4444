#pragma once

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature lifo_discipline{"the lifo discipline"};

// Last in, first out. A service in progress is not interrupted.
struct Lifo {
  [[nodiscard]] static Features features(std::size_t /*classes*/) { return {lifo_discipline}; }
};

inline const PartDescription lifo_description{
    .place = "discipline",
    .type = "lifo",
    .keys = {},
    .features = {lifo_discipline},
    .example = R"({"type": "lifo"})",
};

inline Lifo read_lifo(const Field& /*field*/) { return {}; }

}  // namespace slotq
