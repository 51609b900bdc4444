#pragma once

#include <array>
#include <cstdint>

#include "model/parts/policy.hpp"

namespace slotq::sim {

inline constexpr std::int32_t no_session = -1;
inline constexpr std::int32_t no_details = -1;

// What every packet carries. It is kept small, since a queue may hold a hundred million.
struct Packet {
  std::int64_t arrival = 0;  // slot
  std::int32_t session = no_session;
  std::int32_t details = no_details;  // its entry in the station's DetailsTable, if the station keeps one
  std::uint8_t packet_class = 0;
  Phase phase = Phase::empty;  // of its arrival slot
};

// Packets that are offered in one slot and are alike.
struct PacketGroup {
  std::int64_t count = 0;
  PacketClass packet_class = 0;
  std::int32_t session = no_session;
  bool ends_session = false;
  std::uint8_t kind = 0;    // of that session, at the first station
  std::int64_t origin = 0;  // of a forwarded packet: the slot in which it came to the first station
  std::int64_t size = 0;    // the service time that each brings; 0 if the station draws it
};

// What one station of a row hands to the next: a packet, or the word that a session has no more of them.
struct Forwarded {
  PacketGroup group;     // its session is numbered as at the station that sends it
  std::size_t kind = 0;  // of that session
};

// Why a packet leaves a station. Each offered packet leaves for exactly one of these, which gives the flow balance.
enum class Cause : std::uint8_t { served, forwarded, lost, abandoned };
inline constexpr std::size_t causes = 4;

// One round of the server: off and empty, off and filling, on.
struct Cycle {
  std::array<std::int64_t, 3> durations{};  // by Phase
  bool n_reached = false;
};

}  // namespace slotq::sim
