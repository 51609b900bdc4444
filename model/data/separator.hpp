#pragma once

#include "model/data/sample.hpp"

namespace slotq {

// What parts the cells of most rows, as for split_cells(). Throws InputError if a comma could be read in two ways.
char find_separator(TableSample& sample, const DataColumn& column);

}  // namespace slotq
