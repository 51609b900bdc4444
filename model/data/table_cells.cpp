#include "model/data/table_cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "model/data/layout.hpp"
#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

bool names_a_summary(std::string_view cell) {
  constexpr std::array words{"total", "totals", "total:", "grand total", "sum", "mean", "average"};
  return cell.size() > 2 && cell.front() > '9' &&
         std::find(words.begin(), words.end(), lower_case(cell.substr(0, 12))) != words.end();
}

class TableCells final : public Cells {
 public:
  TableCells(const DataColumn& column, Digest* digest)
      : Cells(column, digest), layout_(find_layout(column)), least_width_(layout_.least_width()) {
    separator_ = layout_.separator;
    account_.column = layout_.name.empty() ? ColumnName(layout_.values) : ColumnName(layout_.name);
    if (layout_.doubtful_header > 0)
      warn(layout_.doubtful_header, "was taken for a title or a header, and not for a value.");
    if (layout_.unread_clock)
      warn(layout_.first_line,
           fmt::format("has a date alone, so each packet arrives at midnight, though column {} may hold its clock. If "
                       "it does, write that as 10:00:00 and give it as the \"column\".",
                       *layout_.unread_clock + 1));
    for (const Layout::OtherDates& dates : layout_.other_dates)
      other_dates_.push_back({.name = fmt::format("column {}", dates.first + 1),
                              .is_used = layout_.dates == dates.first,
                              .is_named = dates.is_named});
  }

 private:
  bool find_row() override {
    while (const std::optional<std::string_view> line = next_line()) {
      line_ = lines_.number();
      const std::string_view row = split(*line);
      if (!is_kept(row)) continue;
      if (numeric_.empty()) learn_shape();
      require_usual_width(row);
      require_no_summary(row);
      chosen_ = {joined_cells(cells_, layout_.values, layout_.words), cell(layout_.labels), cell(layout_.sizes),
                 cell(layout_.dates)};
      require_filled(layout_.values);
      if (layout_.sizes) require_filled(*layout_.sizes);
      if (layout_.has_unit_apart) require_no_unit_apart();
      if (layout_.is_clock && (separator_ == ' ' || separator_ == 0)) check_offset();
      watch_other_dates();
      return true;
    }
    return false;
  }

  void watch_other_dates() {
    for (std::size_t i = 0; i < other_dates_.size(); ++i) {
      const Layout::OtherDates& place = layout_.other_dates[i];
      if (place.first + place.words <= cells_.size())
        watch(other_dates_[i], joined_cells(cells_, place.first, place.words));
    }
  }

  // The "slot" could be meant in that unit or in seconds. For times in seconds the two are the same.
  void require_no_unit_apart() const {
    const std::string_view word = cell(layout_.values + 1);
    if (names_seconds(word) || !names_a_unit(word)) return;
    refuse_cell(
        joined_cells(cells_, layout_.values, 2),
        R"(has a blank before its unit, so the unit of "slot" is not clear. Write it as 1.5ms and give "slot" in seconds, or remove the units.)");
  }

  // A last number such as -10 may be a zone or the next column. Only a zone is written as -05, +1000 or -10:00.
  void check_offset() {
    const std::size_t blank = chosen_.value.rfind(' ', chosen_.value.find_last_of("0123456789"));
    if (blank == std::string_view::npos) return;
    const std::string_view rest = chosen_.value.substr(blank + 1);
    const std::string_view word = rest.substr(0, rest.find(' '));
    const bool is_short = word.size() == std::string_view("-10").size();
    if (word == doubtful_offset_ || !(word.starts_with("-1") || (word.starts_with("+1") && is_short)) ||
        !parse_number(word) || !is_time(chosen_.value))
      return;
    constexpr const char* fix = "Write a zone as -10:00, or part the columns with commas or tabs.";
    if (!doubtful_offset_.empty())
      refuse_cell(chosen_.value,
                  fmt::format("ends in a number that may be a time zone or another column, and that changes. {}", fix));
    doubtful_offset_ = word;
    if (is_short)
      warn(line_,
           fmt::format("has {} behind its time, which was read as a time zone and not as a column. {}", word, fix));
  }

  // The next that is no title, header or comment.
  std::optional<std::string_view> next_line() {
    for (;;) {
      const std::int64_t expected = lines_.number() + 1;
      const std::optional<std::string_view> line = lines_.next();
      if (!line) return std::nullopt;
      if (blank_line_ == 0 && lines_.number() > expected) blank_line_ = expected;
      const bool is_above_data = lines_.number() < layout_.first_line;
      if (is_comment(*line, !is_above_data)) continue;
      if (blank_line_ > 0 && !is_above_data && column_.holds == Holds::counts && !has_warned_of_blank_) {
        warn(blank_line_, "is blank. Blank rows are passed over; write 0 for a slot without packets.");
        has_warned_of_blank_ = true;
      }
      blank_line_ = 0;
      if (!is_above_data) return line;
    }
  }

  // Gives the whole row, which may take further lines.
  std::string_view split(std::string_view line) {
    if (split_cells(line, separator_, cells_)) return line;
    long_row_ = line;
    if (!complete_row(
            long_row_, separator_, [&] { return lines_.next(); }, cells_))
      refuse_cell(long_row_.substr(0, long_row_.find('\n')),
                  "opens a quote and does not close it. Close it, or remove it.");
    warn_of_swallowed_row();
    return long_row_;
  }

  // Two stray quotes make one cell of all the rows between them.
  void warn_of_swallowed_row() {
    std::string last = long_row_.substr(long_row_.rfind('\n') + 1);
    std::erase(last, '"');
    std::vector<std::string_view> cells;
    split_cells(last, separator_, cells);
    if (has_warned_of_quote_ || cells.size() != cells_.size() || cells.size() < least_width_) return;
    const std::string_view value = cells[layout_.values];
    if (value == cells_[layout_.values] || !(parse_number(value) || is_time(value))) return;
    warn(lines_.number(),
         fmt::format("looks like a row, but was read as part of the quoted cell from line {}.", line_));
    has_warned_of_quote_ = true;
  }

  // Where blanks part the cells, other kinds of rows may have other columns.
  bool is_kept(std::string_view row) {
    for (std::size_t i = 0; i < column_.where.size(); ++i) {
      if (passes(column_.where[i], cell(layout_.filters[i]))) continue;
      if (separator_ != ' ' && !numeric_.empty()) require_usual_width(row);
      return false;
    }
    return true;
  }

  [[nodiscard]] std::string_view cell(std::optional<std::size_t> position) const {
    return position && *position < cells_.size() ? cells_[*position] : std::string_view();
  }

  void learn_shape() {
    for (const std::string_view one : cells_) numeric_.push_back(parse_number(one).has_value());
    if (separator_ != ' ' || cells_.size() < least_width_) return;
    // No other cell could pass for a time that is not a plain number, so nothing needs to hold it in its place.
    const bool ends_with_time = layout_.values + layout_.words == least_width_ && layout_.is_clock;
    ends_in_text_ = ends_with_time ||
                    std::count(numeric_.begin() + static_cast<std::ptrdiff_t>(least_width_), numeric_.end(), false) > 0;
  }

  // A row with more or fewer cells may have shifted its columns.
  void require_usual_width(std::string_view row) const {
    const std::size_t usual = numeric_.size();
    const auto is_filled = [](std::string_view one) { return !one.empty(); };
    const bool too_many =
        cells_.size() > usual && std::any_of(cells_.begin() + std::ssize(numeric_), cells_.end(), is_filled);
    const bool too_few = cells_.size() < usual && (separator_ == ',' || separator_ == ' ') &&
                         std::count(numeric_.begin() + std::ssize(cells_), numeric_.end(), true) > 0;
    if (cells_.size() < least_width_ || (!ends_in_text_ && (too_many || too_few)))
      refuse_cell(row, fmt::format("has {} column(s), where {} are expected. Give every row the same columns{}.",
                                   cells_.size(), std::max(usual, least_width_),
                                   may_have_thousands(row) ? ", and no thousands separator" : ""));
  }

  // A row with words among its numbers may be a total.
  void require_no_summary(std::string_view row) const {
    if (layout_.values > 0 && layout_.labels != 0 &&
        (names_a_summary(cells_[0]) || (numeric_[0] && !cells_[0].empty() && !resembles_number(cells_[0]))))
      refuse_cell(row, "looks like a total or a remark, not like the rows above. Remove it, or start it with #.");
  }

  void require_filled(std::size_t position) const {
    if (cells_[position].empty())
      refuse(line_, fmt::format("column {} is empty. Fill it in, or remove the row.", position + 1));
  }

  Layout layout_;
  std::size_t least_width_;
  std::vector<std::string_view> cells_;
  std::string long_row_;                 // of several lines
  std::vector<bool> numeric_;            // for each cell of the first row
  bool ends_in_text_ = false;            // the columns that are read are followed by any number of words
  std::int64_t blank_line_ = 0;          // the first since the last row or header
  std::vector<OtherDates> other_dates_;  // in the order of the layout's
  std::string doubtful_offset_;          // the first that might be a number
  bool has_warned_of_blank_ = false;
  bool has_warned_of_quote_ = false;
};

}  // namespace

std::unique_ptr<Cells> open_table_cells(const DataColumn& column, Digest* digest) {
  return std::make_unique<TableCells>(column, digest);
}

}  // namespace slotq
