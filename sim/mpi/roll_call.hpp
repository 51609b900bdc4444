#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/mpi/messages.hpp"

namespace slotq::sim {

// The first exchange between the ranks, which compares each rank's arguments with those of rank 0. If any differ, every
// rank gets the same error message, which names a rank and the difference.
std::optional<std::string> roll_call(const messages::World& world, const std::vector<std::string>& words);

}  // namespace slotq::sim
