#pragma once

#include <cstdint>
#include <vector>

#include "model/model.hpp"

namespace slotq::sim {

// The content in each of the first slots of one run from an empty system. Throws InputError in continuous time.
std::vector<std::int64_t> sample_path(const Model& model, std::uint64_t seed, std::int64_t slots);

}  // namespace slotq::sim
