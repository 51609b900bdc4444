#pragma once

#include <cstdint>
#include <optional>

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature arrivals_first_admission{"the arrivals_first admission"};

// Which packets a station lets in.
struct Admission {
  std::optional<std::int64_t> capacity{};  // the most packets present
  bool arrivals_first = false;             // the packets that depart in a slot still count against it

  [[nodiscard]] Features features() const {
    if (!capacity) return {};
    return arrivals_first ? Features{finite_capacity, arrivals_first_admission} : Features{finite_capacity};
  }
};

inline const PartDescription capacity_description{
    .place = "capacity",
    .type = "",
    .keys = {},
    .features = {finite_capacity},
    .example = "8",
};

inline const PartDescription admission_description{
    .place = "admission",
    .type = "",
    .keys = {},
    .features = {arrivals_first_admission},
    .example = R"("arrivals_first")",
};

std::optional<std::int64_t> read_capacity(const Field& station);

inline Admission read_admission(const Field& station) {
  const std::optional<Field> rule = station.find("admission");
  return {read_capacity(station), rule && rule->choice({"departures_first", "arrivals_first"}) == 1};
}

}  // namespace slotq
