#pragma once

#include <optional>
#include <string_view>

namespace slotq {

struct NumberCell {
  // Wide enough for a clock time in seconds with its nanoseconds.
  long double value;
  char mark;            // the point or the comma in it, or 0
  bool may_be_grouped;  // as 1,234 and 1.234 may: the mark could also set off thousands
  bool is_wide;         // the value has more digits than a double
};

// A finite number, with a decimal point or a decimal comma.
std::optional<NumberCell> parse_number(std::string_view cell);

// Whether it is a word or a spreadsheet's error that stands for a missing value.
bool is_missing(std::string_view cell);

// Whether the cell starts as a number does, or is a word for a missing one. Such a cell is no header.
bool resembles_number(std::string_view cell);

}  // namespace slotq
