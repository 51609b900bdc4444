#pragma once

#include "model/read/field.hpp"

namespace slotq {

// The helpers under "define", and the names of classes, kinds and transient times, from the top of a model.
Definitions read_definitions(const Field& root);

// The texts under "claims".
std::vector<std::string> read_claims(const Field& root);

}  // namespace slotq
