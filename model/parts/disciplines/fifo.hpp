#pragma once

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature fifo_discipline{"the fifo discipline"};

// First in, first out.
struct Fifo {
  [[nodiscard]] static Features features(std::size_t /*classes*/) { return {fifo_discipline}; }
};

inline const PartDescription fifo_description{
    .place = "discipline",
    .type = "fifo",
    .keys = {},
    .features = {fifo_discipline},
    .example = R"({"type": "fifo"})",
};

inline Fifo read_fifo(const Field& /*field*/) { return {}; }

}  // namespace slotq
