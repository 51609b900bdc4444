#pragma once

#include <string>
#include "sim/station/setup.hpp"

namespace slotq::sim {

// Whether a model fits the tuned engine's arrays. A replication that outgrows them is run again on the readable engine.
// That reads the same streams, and so follows the same path, unless the model has a chain. Then it would replace a wild
// replication by an ordinary one. So a model with a chain is declined unless an overflow is practically impossible.

// As in "is not made for such long services"; empty if the model fits.
std::string objection_to_sizes(const SlottedSetup& setup);

// The part of that which the first release checked.
bool fits_first_release(const SlottedQueue& queue);

// A longer block has less overhead for each slot, but its sums come nearer to an overflow. Beyond the longest, its
// arrays would leave the second-level cache of many processors.
inline constexpr std::size_t usual_dense_block = 2048;
inline constexpr std::size_t longest_dense_block = 8192;

// The slots of a block, if its arrays have an entry for each.
std::size_t dense_block_slots(const SlottedSetup& setup);

}  // namespace slotq::sim
