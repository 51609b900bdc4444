#pragma once

#include "model/model.hpp"
#include "model/read/field.hpp"

namespace slotq {

// A whole slotted model, from the top level of its file.
Model read_slotted_model(const Field& root);

}  // namespace slotq
