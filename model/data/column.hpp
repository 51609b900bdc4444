#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>

namespace slotq {

// A column by its number from 0, or by its name in the header.
using ColumnName = std::variant<std::size_t, std::string>;

// A column of numbers in a data file, as a model names it. What is not set is told from the file.
struct DataColumn {
  std::string path;
  std::optional<ColumnName> values{};
  std::optional<ColumnName> labels{};  // a second column, of any text
  char separator = 0;
  char decimal = 0;
  bool whole = false;  // the numbers must be whole ones
  bool rows_are_slots = false;
};

}  // namespace slotq
