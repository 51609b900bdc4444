#include "model/data/number_column.hpp"

#include <fmt/core.h>

#include <cmath>

namespace slotq {

Reading NumberColumn::read(std::string_view cell) {
  const std::optional<NumberCell> number = parse_number(cell);
  if (!number)
    cells_.refuse_cell(cell,
                       "is not a finite number. Write one such as 1234.5, with no unit and no thousands separator.");
  check(*number, cell);
  return *number;
}

void NumberColumn::check(const NumberCell& number, std::string_view cell) {
  any_without_mark_ |= number.mark == 0;
  if (number.mark != 0 && number.mark != mark_) {
    const char earlier = doubt_ ? doubt_->mark : mark_;
    if (earlier != 0 && earlier != number.mark)
      cells_.refuse_cell(
          cell, fmt::format("has a '{}' where the decimal mark is '{}'. Use one mark, and no thousands separator.",
                            number.mark, earlier));
    if (!number.may_be_grouped) {
      mark_ = number.mark;
      doubt_.reset();
    } else if (!doubt_) {
      doubt_ = {cells_.line(), std::string(cell), number.mark};
    }
  }
  if (whole_ && number.last_digit < 1 && number.value != std::floor(number.value))
    cells_.refuse_cell(cell, number.may_be_grouped ? "is not a whole number. Write it without a thousands separator."
                                                   : "is not a whole number. Round it, or choose another column.");
}

// A point is taken at its word, except where commas are the custom or numbers are whole.
void NumberColumn::settle_decimal_mark() const {
  if (!doubt_ || (doubt_->mark == '.' && cells_.separator() != ';' && !whole_ && !any_without_mark_)) return;
  cells_.refuse(doubt_->line,
                fmt::format("the '{0}' in {1} may be a decimal mark or set off thousands, and no other row "
                            "tells. Remove thousands separators, or if it is a decimal mark, add \"decimal\": \"{0}\".",
                            doubt_->mark, quoted_cell(doubt_->cell)));
}

}  // namespace slotq
