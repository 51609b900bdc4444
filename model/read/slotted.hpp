#pragma once

#include "model/model.hpp"
#include "model/read/field.hpp"

namespace slotq {

// A queue with these arrivals, and the defaults for the rest.
SlottedQueue read_slotted_arrivals(const Field& field);
Line read_line(const Field& field);

// A whole slotted model, from the top level of its file.
Model read_slotted_model(const Field& root);

}  // namespace slotq
