#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/data/column.hpp"

namespace slotq {

// Where the numbers stand in a data file.
struct Layout {
  char separator = 0;  // as for split_cells()
  std::int64_t first_line = 0;
  std::size_t values = 0;
  std::optional<std::size_t> labels{};
  std::vector<bool> numeric{};       // for each cell of the first row
  bool ends_in_text = false;         // the columns that are read are followed by any number of words
  std::int64_t doubtful_header = 0;  // the line of one that might be a mistyped value
};

// From the file's first lines. Throws InputError, with the line, for whatever could be read in two ways.
Layout find_layout(const DataColumn& column);

}  // namespace slotq
