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
    : layout_(find_layout(column)), lines_(column.path, digest), whole_(column.whole), mark_(column.decimal) {}

void Rows::refuse_value(const std::string& complaint) const {
  refuse(quoted_cell(cells_[layout_.values]) + " " + complaint);
}

bool Rows::next() {
  while (const std::optional<std::string_view> line = lines_.next()) {
    if (lines_.number() < layout_.first_line || is_comment(*line)) continue;
    if (!split_cells(*line, layout_.separator, cells_))
      refuse(fmt::format("{} opens a quote and does not close it. Keep each row on one line.", quoted_cell(*line)));
    require_usual_shape(*line);
    read_value();
    return any_ = true;
  }
  if (!any_) lines_.refuse(0, "has no rows below its header. It needs a column of numbers.");
  settle_decimal_mark();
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
  if (cells_.size() <= std::max(layout_.values, layout_.labels.value_or(0)) || too_many || too_few)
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
  if (whole_ && number->mark != 0 && value_ != std::floor(value_))
    refuse_value(number->may_be_grouped ? "is not a whole number. Write it without a thousands separator."
                                        : "is not a whole number. Round it, or choose another column.");
  if (whole_ && value_ != std::floor(value_)) refuse_value("is not a whole number. Round it.");
}

// A point is taken at its word, except where commas are the custom or the other numbers are all whole.
void Rows::settle_decimal_mark() const {
  if (!doubt_ || (doubt_->mark == '.' && layout_.separator != ';' && !(whole_ && any_without_mark_))) return;
  lines_.refuse(doubt_->line,
                fmt::format("the '{0}' in {1} may be a decimal mark or set off thousands, and no other row "
                            "tells. Add \"decimal\": \"{0}\", or remove the thousands separators.",
                            doubt_->mark, quoted_cell(doubt_->cell)));
}

}  // namespace slotq
