#pragma once

#include <string>
#include <vector>

#include "model/parts/arrivals/two_class.hpp"

namespace slotq {

inline constexpr Feature session_arrivals{"sessions"};

struct SessionKind {
  std::string name;
  Distribution starts;  // new sessions a slot
  Distribution length;  // slots, at least 1
  Distribution rate;    // packets a slot, at least 1
  PacketClass packet_class = low_class;
};

// There are two classes if some kind is high.
struct SessionArrivals {
  std::vector<SessionKind> kinds;

  [[nodiscard]] std::vector<std::string> class_names() const;
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] Features features() const;
};

extern const PartDescription sessions_description;

SessionArrivals read_sessions(const Field& field);

}  // namespace slotq
