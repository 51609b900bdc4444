#pragma once

#include <cstdint>

#include "sim/station/packet.hpp"
#include "sim/station/table.hpp"

namespace slotq::sim {

// What a packet carries besides, in a station whose parts or observers need it.
struct PacketDetails {
  Packet packet;
  std::int64_t number = 0;    // in the order of insertion
  std::int64_t origin = 0;    // the slot in which it came to the first station of its row
  std::int64_t size = 0;      // the service that it still needs; 0 until that is drawn
  std::int64_t own_size = 0;  // the service time that it brought, if it brought one
  bool has_deadline = false;
  bool was_served = false;  // a server has held it
  bool has_abandoned = false;
};

using DetailsTable = Table<PacketDetails>;

}  // namespace slotq::sim
