#pragma once

#include "model/parts/disciplines/fifo.hpp"

namespace slotq {

inline constexpr Feature priority_discipline{"the priority discipline"};

// The oldest packet of the highest class goes first. With one class that is fifo.
struct Priority {
  [[nodiscard]] static Features features(std::size_t classes) {
    return {classes > 1 ? priority_discipline : fifo_discipline};
  }
};

inline const PartDescription priority_description{
    .place = "discipline",
    .type = "priority",
    .keys = {},
    .features = {priority_discipline},
    .example = R"({"type": "priority"})",
};

inline Priority read_priority(const Field& /*field*/) { return {}; }

}  // namespace slotq
