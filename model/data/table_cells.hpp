#pragma once

#include "model/data/cells.hpp"

namespace slotq {

// For a file whose columns are parted by a separator or by blanks.
std::unique_ptr<Cells> open_table_cells(const DataColumn& column, Digest* digest);

}  // namespace slotq
