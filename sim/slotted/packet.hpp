#pragma once

#include <array>
#include <cstdint>

#include "model/slotted.hpp"

namespace slotq::sim {

enum class Phase : std::uint8_t { empty, accumulating, serving };
inline constexpr std::array<const char*, 3> phase_names{"empty", "accumulating", "serving"};

inline constexpr std::int32_t no_session = -1;

struct Packet {
  std::int64_t arrival = 0;  // slot
  std::int32_t session = no_session;
  PacketClass packet_class = PacketClass::low;
  Phase phase = Phase::empty;  // of its arrival slot
};

// Packets of one slot that are alike.
struct Batch {
  std::int64_t count = 0;
  PacketClass packet_class = PacketClass::low;
  std::int32_t session = no_session;
  bool ends_session = false;
};

// One round of the server: off and empty, off and filling, on.
struct Cycle {
  std::array<std::int64_t, 3> durations{};  // by Phase
  bool n_reached = false;
};

}  // namespace slotq::sim
