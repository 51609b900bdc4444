#include "model/data/separator.hpp"

#include <fmt/core.h>

#include "io/text.hpp"
#include "model/data/time_cell.hpp"

namespace slotq {
namespace {

bool has_columns(const SampleRow& row) { return row.cells.size() > 1 && row.has_value; }

[[noreturn]] void refuse_comma(const TableSample& sample, const SampleRow& row, const char* whole) {
  sample.refuse(row.line,
                fmt::format(R"({} may be one {} with a decimal comma, or two columns. Add "decimal": "," for the )"
                            R"(first, or "separator": "," and a "column" for the second.)",
                            quoted_cell(row.text), whole));
}

std::vector<SampleRow>::const_iterator first_with_value(const TableSample& sample) {
  return std::find_if(sample.rows.begin(), sample.rows.end(), [](const SampleRow& row) { return row.has_value; });
}

std::string_view likely_header(const TableSample& sample) {
  const auto first = first_with_value(sample);
  return first != sample.rows.begin() ? (first - 1)->text : sample.commented_header;
}

std::size_t commas_in(std::string_view text) { return std::count(text.begin(), text.end(), ','); }

// Rows such as 3,25 are one number or two.
bool commas_separate(const TableSample& sample, const DataColumn& column, bool has_blanks) {
  const SampleRow& example = *std::find_if(sample.rows.begin(), sample.rows.end(), has_columns);
  // A header has a name for each column. A title, or a name with a comma and a unit, tells nothing.
  const std::string_view header = likely_header(sample);
  if (commas_in(header) + 1 == example.cells.size() &&
      (header.find(", ") == std::string::npos || (column.values && column.values->index() == 1)))
    return true;
  std::vector<std::string_view> words;
  split_cells(header, ' ', words);
  const bool has_one_name = !header.empty() && commas_in(header) == 0 &&
                            (words.size() == 1 || column.values || header.ends_with(')') || header.ends_with(']'));
  if (has_blanks) return false;
  const auto* number = column.values ? std::get_if<std::size_t>(&*column.values) : nullptr;
  if (column.labels || column.sizes || !column.where.empty() || (number != nullptr && (*number > 0 || column.whole)))
    return true;
  // A second column has no rows without it, and no leading zeros.
  const bool only_decimals = std::any_of(first_with_value(sample), sample.rows.end(), [](const SampleRow& row) {
    return row.cells.size() == 1 || (row.cells[1].size() > 1 && row.cells[1].front() == '0');
  });
  if (only_decimals || (has_one_name && number == nullptr)) return false;
  refuse_comma(sample, example, "number");
}

// The second cell, if the first is a time in whole seconds and digits follow its comma.
std::string_view cell_after_seconds(const SampleRow& row) {
  if (row.cells.size() < 2 || row.cells[1].empty() || !is_ascii_digit(row.cells[1].front())) return {};
  const std::optional<TimeCell> time = parse_time(joined_cells(row.cells, 0, 2).substr(0, row.cells[0].size() + 2));
  return time && time->decimals == 1 ? row.cells[1] : std::string_view();
}

// Loggers write 10:00:00,123 for a time with its milliseconds, and tables for a time and a number.
bool commas_mark_fractions(const TableSample& sample, const DataColumn& column) {
  const auto digits_of = [](const SampleRow& row) {
    const std::string_view cell = cell_after_seconds(row);
    return std::min(cell.size(), cell.find_first_not_of("0123456789"));
  };
  const SampleRow& typical = sample.typical();
  const std::size_t digits = digits_of(typical);
  const std::string_view header = likely_header(sample);
  if (digits == 0 || commas_in(header) + 1 == typical.cells.size()) return false;
  const bool has_one_name = !header.empty() && header.find_first_of(", ") == std::string_view::npos;
  if (has_one_name && typical.cells.size() == 2) return true;
  const auto is_alike = [&](const SampleRow& row) { return !row.has_value || digits_of(row) == digits; };
  if (digits % 3 != 0 || !std::all_of(sample.rows.begin(), sample.rows.end(), is_alike)) return false;
  if (typical.cells[1].substr(digits).starts_with(' ')) return true;
  const bool reads_further_cell = column.labels || column.sizes || !column.where.empty() ||
                                  (column.values && *column.values != ColumnName(std::size_t{0}));
  if (reads_further_cell || (typical.cells[1].size() > digits && typical.is_number(1))) return false;
  refuse_comma(sample, typical, "time");
}

// A date-time with blanks in it may be all that a row has. A last word that names no known zone may be a column.
bool has_only_times(const TableSample& sample, const DataColumn& column) {
  const auto* number = column.values ? std::get_if<std::size_t>(&*column.values) : nullptr;
  if (column.labels || column.sizes || !column.where.empty() || (number != nullptr && *number > 0)) return false;
  const auto is_one_time = [](const SampleRow& row) {
    const std::optional<TimeCell> time = parse_time(joined_cells(row.cells, 0, row.cells.size()));
    return time && (time->unknown_zone.empty() || time->unknown_zone.ends_with(" Time") ||
                    time->unknown_zone.ends_with("zeit"));
  };
  const SampleRow& typical = sample.typical();
  const auto is_as_wide = [&](const SampleRow& row) { return row.cells.size() == typical.cells.size(); };
  return sample.in_most_rows(is_one_time) || (is_one_time(typical) && sample.in_most_rows(is_as_wide));
}

// Whether the first comma of a row that was cut at its blanks is that of "Jan 31, 2024 10:00:00".
bool has_comma_in_date(const SampleRow& row) {
  constexpr std::size_t words = 4;  // the month, the day, the year and the clock
  const auto has_comma = [](std::string_view cell) { return commas_in(cell) > 0; };
  const auto day = std::find_if(row.cells.begin(), row.cells.end(), has_comma);
  if (day == row.cells.begin() || day == row.cells.end() || !day->ends_with(',')) return false;
  const std::size_t month = day - row.cells.begin() - 1;
  if (row.cells[month].empty() || !is_ascii_letter(row.cells[month].front()) || month + words > row.cells.size())
    return false;
  const std::optional<TimeCell> time = parse_time(joined_cells(row.cells, month, words));
  return time && time->clock_fields > 0 && resembles_clock(row.cells[month + words - 1]) &&
         commas_in(row.cells[month + words - 1]) == 0;
}

}  // namespace

char find_separator(TableSample& sample, const DataColumn& column) {
  for (const char candidate : {'\t', ';', '|'}) {
    sample.split(candidate);
    if (sample.in_most_rows(has_columns)) return candidate;
  }
  sample.split(' ');
  const bool has_blanks = sample.in_most_rows([](const SampleRow& row) { return row.cells.size() > 1; });
  const bool only_numbers = sample.in_most_rows([](const SampleRow& row) {
    return std::all_of(row.cells.begin(), row.cells.end(),
                       [](std::string_view cell) { return parse_number(cell) && !cell.ends_with(','); });
  });
  const bool only_times = column.may_hold_times() && has_only_times(sample, column);
  const char otherwise = has_blanks && !only_times ? ' ' : '\0';
  const bool commas_are_in_dates = column.may_hold_times() && sample.in_most_rows(has_comma_in_date);
  sample.split(',');
  if (commas_are_in_dates || column.decimal == ',' || !sample.in_most_rows(has_columns)) return otherwise;
  if (column.decimal == '.') return ',';
  if (column.may_hold_times() && commas_mark_fractions(sample, column)) return otherwise;
  return !only_numbers || commas_separate(sample, column, has_blanks) ? ',' : otherwise;
}

}  // namespace slotq
