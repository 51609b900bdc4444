#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/mpi/messages.hpp"

namespace slotq::sim {

// The first exchange between the ranks, in which each compares its command's words with those of the first. If any
// differ, every rank gets the same sentence, which names a rank and the difference.
std::optional<std::string> roll_call(const messages::World& world, const std::vector<std::string>& words);

}  // namespace slotq::sim
