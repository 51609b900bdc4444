#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace slotq {

// A column by its number from 0, or by its name in the header.
using ColumnName = std::variant<std::size_t, std::string>;

// What the values of a column stand for.
enum class Holds : std::uint8_t { counts, times, gaps, observations };

// How they are written. All but plain numbers are read as seconds.
enum class ValueForm : std::uint8_t { number, with_unit, time_of_day, date_without_year, date_time };

// Of a date such as 01/02/24.
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

// A row is kept if its cell in this column is one of these texts, in any letter case, or one of these numbers.
struct RowFilter {
  ColumnName column;
  std::vector<std::string> texts{};  // in lower case
  std::vector<long double> numbers{};
};

// A column of values in a data file, as a model names it. What is not set is told from the file.
struct DataColumn {
  std::string path;
  std::optional<ColumnName> values{};
  std::optional<ColumnName> labels{};  // a second column, of any text
  std::optional<ColumnName> sizes{};   // a third, of numbers
  std::vector<RowFilter> where{};
  Holds holds = Holds::observations;
  char separator = 0;
  char decimal = 0;
  std::optional<DateOrder> date_order{};
  bool whole = false;     // the numbers must be whole ones
  bool unsorted = false;  // the rows may be in any order

  [[nodiscard]] bool may_hold_times() const { return holds == Holds::times || holds == Holds::gaps; }
};

// How a column was read.
struct ColumnAccount {
  ColumnName column{};  // by its name, if the file has one for it
  ValueForm form = ValueForm::number;
  std::optional<DateOrder> date_order{};
  std::int64_t rows_left_out = 0;       // by the filters
  std::vector<std::string> warnings{};  // what was read in one way, and might be meant in another
  std::vector<std::string> notes{};
};

}  // namespace slotq
