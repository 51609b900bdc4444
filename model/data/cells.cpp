#include "model/data/cells.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/data/json_cells.hpp"
#include "model/data/number_cell.hpp"
#include "model/data/table_cells.hpp"
#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {

bool matches(const RowFilter& filter, std::string_view cell) {
  if (!filter.numbers.empty())
    if (const std::optional<NumberCell> number = parse_number(cell))
      if (std::find(filter.numbers.begin(), filter.numbers.end(), number->value) != filter.numbers.end()) return true;
  const std::string text = lower_case(as_utf8(cell));
  return std::find(filter.texts.begin(), filter.texts.end(), text) != filter.texts.end();
}

bool Cells::passes(const RowFilter& filter, std::string_view cell) {
  if (matches(filter, cell)) return true;
  constexpr std::int64_t rows_shown = 20;  // enough to show a misspelt value or a wrong column
  ++account_.rows_left_out;
  if (account_.rows_left_out <= rows_shown && std::count(left_out_.begin(), left_out_.end(), quoted_cell(cell)) == 0)
    left_out_.push_back(quoted_cell(cell));
  return false;
}

bool Cells::next() {
  if (find_row()) {
    has_rows_ = true;
    return true;
  }
  if (has_rows_) return false;
  if (left_out_.empty()) refuse(0, "has no rows below its header. It needs a column of numbers.");
  refuse(0,
         fmt::format(R"(has no rows that match "where". The first rows have {} instead. Check its columns and values.)",
                     shortened(comma_list(left_out_))));
}

void Cells::refuse_cell(std::string_view cell, const std::string& complaint) const {
  refuse(line_, quoted_cell(cell) + " " + complaint);
}

void Cells::warn(std::int64_t line, const std::string& doubt) {
  account_.warnings.push_back(fmt::format("Line {} of \"{}\" {}", line, column_.path, doubt));
}

void Cells::watch(OtherDates& dates, std::string_view cell) {
  if (dates.has_changed || cell == dates.cell) return;
  dates.cell = cell;
  std::string day = day_mark(cell);
  if (day.empty() && dates.is_named) day = cell;
  if (dates.day.empty()) dates.day = day;
  if (day.empty() || day == dates.day) return;
  dates.has_changed = true;
  warn(
      line_,
      fmt::format(
          "has a new date in {}, {}", dates.name,
          dates.is_used
              ? R"(from which the times of day took their days. If that is right, name it "date"; otherwise remove it.)"
              : R"(but the times of day did not take their days from it. If they should, write its dates as 2024-01-31 and name it "date".)"));
}

std::unique_ptr<Cells> open_cells(const DataColumn& column, Digest* digest) {
  return is_json_lines(column.path) ? open_json_cells(column, digest) : open_table_cells(column, digest);
}

}  // namespace slotq
