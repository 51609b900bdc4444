#pragma once

#include <cstdint>

#include "model/limits.hpp"
#include "model/parts/disciplines/fifo.hpp"

namespace slotq {

inline constexpr Feature reservation_discipline{"the reservation discipline"};

// High packets take places that were reserved for them (Feyaerts, thesis section 6.2). With one class that is fifo.
struct Reservation {
  std::int64_t count = 1;

  [[nodiscard]] static Features features(std::size_t classes) {
    return {classes > 1 ? reservation_discipline : fifo_discipline};
  }
};

inline const PartDescription reservation_description{
    .place = "discipline",
    .type = "reservation",
    .keys = {"count"},
    .features = {reservation_discipline},
    .example = R"({"type": "reservation", "count": 2})",
};

inline Reservation read_reservation(const Field& field) {
  return {field.find("count") ? field["count"].integer(0, limits::reservations) : 1};
}

}  // namespace slotq
