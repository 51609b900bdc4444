#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/data/column.hpp"

namespace slotq {

// Where the cells that a model asks for stand in a table.
struct Layout {
  char separator = 0;  // as for split_cells()
  std::int64_t first_line = 0;
  std::size_t values = 0;
  std::size_t words = 1;  // the cells that a value takes, as a date-time does where blanks part them
  bool is_clock = false;  // the values are times, and not plain numbers
  std::string name{};     // of their column, if the header has one
  std::optional<std::size_t> labels{};
  std::optional<std::size_t> sizes{};
  std::optional<std::size_t> dates{};  // that go with times of day
  std::vector<std::size_t> filters{};  // in the order of DataColumn::where
  std::int64_t doubtful_header = 0;    // the line of one that might be a mistyped value

  // A column that seems to hold dates, and is neither named "date" nor next to the times of day.
  struct OtherDates {
    std::size_t first;
    std::size_t words;
    bool is_named;  // as a day is
  };
  std::vector<OtherDates> other_dates{};
  std::optional<std::size_t> unread_clock{};  // a column that may hold the clocks of values that are dates alone
  bool has_unit_apart = false;                // a blank parts each value from a unit of time

  // The cells that a row needs for those to be in it.
  [[nodiscard]] std::size_t least_width() const;
};

// From the file's first lines. Throws InputError, with the line, for whatever could be read in two ways.
Layout find_layout(const DataColumn& column);

}  // namespace slotq
