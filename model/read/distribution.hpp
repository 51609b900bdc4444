#pragma once

#include <cstdint>

#include "model/distribution.hpp"
#include "model/read/field.hpp"

namespace slotq {

// A discrete distribution, none of whose values may lie below `least`.
Distribution read_distribution(const Field& field, std::int64_t least = 0);

// One for each state of a chain.
std::vector<Distribution> read_distributions(const Field& field, std::size_t states);

}  // namespace slotq
