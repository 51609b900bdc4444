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
      return true;
    }
    return false;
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
  std::string long_row_;         // of several lines
  std::vector<bool> numeric_;    // for each cell of the first row
  bool ends_in_text_ = false;    // the columns that are read are followed by any number of words
  std::int64_t blank_line_ = 0;  // the first since the last row or header
  bool has_warned_of_blank_ = false;
  bool has_warned_of_quote_ = false;
};

}  // namespace

std::unique_ptr<Cells> open_table_cells(const DataColumn& column, Digest* digest) {
  return std::make_unique<TableCells>(column, digest);
}

}  // namespace slotq
