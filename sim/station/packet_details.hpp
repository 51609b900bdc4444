#pragma once

#include <cstdint>

#include "sim/station/table.hpp"

namespace slotq::sim {

// What a packet carries besides, in a station whose parts or observers need it.
struct PacketDetails {
  std::int64_t size = 0;  // its service time, which is then drawn when it is admitted
};

using DetailsTable = Table<PacketDetails>;

}  // namespace slotq::sim
