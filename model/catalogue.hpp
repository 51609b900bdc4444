#pragma once

#include "model/model.hpp"
#include "model/quantities.hpp"

namespace slotq {

// All that either side can report of this model. docs/reference/results.md gives the meanings.
Catalogue catalogue_of(const Model& model);

// The same for one station in its steady state, under the names that it would have if it were the first.
Catalogue catalogue_of(const SlottedQueue& station, const std::vector<std::string>& measure);

}  // namespace slotq
