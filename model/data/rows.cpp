#include "model/data/rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "model/spelling.hpp"

namespace slotq {
namespace {

bool names_a_summary(std::string_view cell) {
  constexpr std::array words{"total", "totals", "total:", "grand total", "sum", "mean", "average"};
  return cell.size() > 2 && cell.front() > '9' &&
         std::find(words.begin(), words.end(), lower_case(cell.substr(0, 12))) != words.end();
}

}  // namespace

Rows::Rows(const DataColumn& column, Digest* digest)
    : layout_(find_layout(column)), lines_(column.path, digest), column_(column), mark_(column.decimal) {
  if (layout_.doubtful_header > 0)
    warn(layout_.doubtful_header, "was taken for a title or a header, and not for a value.");
}

void Rows::warn(std::int64_t line, const char* doubt) {
  warnings_.push_back(fmt::format("Line {} of \"{}\" {}", line, column_.path, doubt));
}

void Rows::refuse_value(const std::string& complaint) const {
  refuse(quoted_cell(cells_[layout_.values]) + " " + complaint);
}

bool Rows::next() {
  while (const std::optional<std::string_view> line = lines_.next()) {
    if (lines_.number() < layout_.first_line) continue;
    if (column_.rows_are_slots && line_ > 0 && lines_.number() > last_unblank_ + 1) {
      warn(last_unblank_ + 1, "is blank. Blank rows are passed over; write 0 for a slot without packets.");
      column_.rows_are_slots = false;  // once is enough
    }
    last_unblank_ = lines_.number();
    if (is_comment(*line, true)) continue;
    if (!split_cells(*line, layout_.separator, cells_))
      refuse(fmt::format("{} opens a quote and does not close it. Keep each row on one line.", quoted_cell(*line)));
    require_usual_shape(*line);
    earlier_sum_ += value_;
    earlier_above_0_ += value_ > 0 ? 1 : 0;
    read_value();
    line_ = lines_.number();
    return true;
  }
  if (line_ == 0) lines_.refuse(0, "has no rows below its header. It needs a column of numbers.");
  settle_decimal_mark();
  if (earlier_above_0_ > 1 && std::abs(value_ - earlier_sum_) <= 1e-9 * value_)
    warn(line_, "holds the sum of the rows above it, and was read as one more. If it is a total, remove it.");
  return false;
}

// A row with more or fewer cells may have shifted its columns, and one with words among its numbers may be a total.
void Rows::require_usual_shape(std::string_view line) const {
  const std::size_t usual = layout_.numeric.size();
  const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
  const bool too_many =
      cells_.size() > usual && std::any_of(cells_.begin() + std::ssize(layout_.numeric), cells_.end(), is_filled);
  const bool too_few = cells_.size() < usual && (layout_.separator == ',' || layout_.separator == ' ') &&
                       std::count(layout_.numeric.begin() + std::ssize(cells_), layout_.numeric.end(), true) > 0;
  if (cells_.size() <= std::max(layout_.values, layout_.labels.value_or(0)) ||
      (!layout_.ends_in_text && (too_many || too_few)))
    refuse(fmt::format("{} has {} column(s), where {} are expected. Give every row the same columns.",
                       quoted_cell(line), cells_.size(),
                       std::max({usual, layout_.values + 1, layout_.labels.value_or(0) + 1})));
  if (layout_.values > 0 && layout_.labels != 0 &&
      (names_a_summary(cells_[0]) || (layout_.numeric[0] && !cells_[0].empty() && !resembles_number(cells_[0]))))
    refuse(fmt::format("{} looks like a total or a remark, not like the rows above. Remove it, or start it with #.",
                       quoted_cell(line)));
}

void Rows::read_value() {
  const std::string_view cell = cells_[layout_.values];
  if (cell.empty()) refuse(fmt::format("column {} is empty. Fill it in, or remove the row.", layout_.values + 1));
  const std::optional<NumberCell> number = parse_number(cell);
  if (!number)
    refuse_value("is not a finite number. Write one such as 1234.5, with no unit and no thousands separator.");
  value_ = number->value;
  is_wide_ = number->is_wide;
  any_without_mark_ |= number->mark == 0;
  if (number->mark != 0 && number->mark != mark_) {
    const char earlier = doubt_ ? doubt_->mark : mark_;
    if (earlier != 0 && earlier != number->mark)
      refuse_value(fmt::format("has a '{}' where the decimal mark is '{}'. Use one mark, and no thousands separator.",
                               number->mark, earlier));
    if (!number->may_be_grouped) {
      mark_ = number->mark;
      doubt_.reset();
    } else if (!doubt_) {
      doubt_ = {lines_.number(), std::string(cell), number->mark};
    }
  }
  if (column_.whole && value_ != std::floor(value_))
    refuse_value(number->may_be_grouped ? "is not a whole number. Write it without a thousands separator."
                                        : "is not a whole number. Round it, or choose another column.");
}

// A point is taken at its word, except where commas are the custom or numbers are whole.
void Rows::settle_decimal_mark() const {
  if (!doubt_ || (doubt_->mark == '.' && layout_.separator != ';' && !column_.whole && !any_without_mark_)) return;
  lines_.refuse(doubt_->line,
                fmt::format("the '{0}' in {1} may be a decimal mark or set off thousands, and no other row "
                            "tells. Remove thousands separators, or if it is a decimal mark, add \"decimal\": \"{0}\".",
                            doubt_->mark, quoted_cell(doubt_->cell)));
}

}  // namespace slotq
