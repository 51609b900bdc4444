#pragma once

#include "model/read/field.hpp"
#include "model/read_model.hpp"

namespace slotq {

// Writes the overrides into the "params" of a model's document.
void apply_overrides(Document& model, const Overrides& overrides);

// Evaluates the params into the field's context, each after those that it uses.
void read_params(const Field& field);

}  // namespace slotq
