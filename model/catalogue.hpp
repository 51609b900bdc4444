#pragma once

#include "model/model.hpp"
#include "model/quantities.hpp"

namespace slotq {

// All that either side can report of this model. docs/results.md gives the meanings.
Catalogue catalogue_of(const Model& model);

}  // namespace slotq
