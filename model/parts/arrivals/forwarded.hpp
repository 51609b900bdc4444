#pragma once

#include <string>
#include <vector>

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature queues_in_a_row{"queues in a row"};

// The arrivals at a further station of a row: the packets that the station before it serves.
struct ForwardedArrivals {
  std::vector<std::string> classes;
  bool classes_are_named = false;          // by the user, and not just high and low
  std::vector<std::string> session_kinds;  // as session_kind_names() gives them
  std::vector<double> rates;               // by class
  bool rates_are_exact = true;             // if an earlier station loses packets they are upper bounds

  [[nodiscard]] std::vector<std::string> class_names() const { return classes; }
  [[nodiscard]] double rate(PacketClass packet_class) const {
    return packet_class < rates.size() ? rates[packet_class] : 0;
  }
  [[nodiscard]] static Features features() { return {queues_in_a_row}; }
};

// The keys of a station, at the top of the model or in its row.
inline const std::vector<std::string> station_keys{"service",    "servers", "batch",    "line",
                                                   "discipline", "policy",  "capacity", "admission"};

inline const PartDescription row_description{
    .place = "then",
    .type = "",
    .keys = station_keys,
    .features = {queues_in_a_row},
    .example = R"([{"service": 2}])",
};

}  // namespace slotq
