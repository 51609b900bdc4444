#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/data/layout.hpp"
#include "model/data/lines.hpp"
#include "model/data/number_cell.hpp"

namespace slotq {

// The numbers of a column, in order and in constant memory. Every fault is an InputError that names the file and line.
class Rows {
 public:
  explicit Rows(const DataColumn& column, Digest* digest = nullptr);

  // Moves to the next row; false at the end.
  bool next();
  [[nodiscard]] const std::string& warning() const { return layout_.warning; }
  [[nodiscard]] long double value() const { return value_; }
  [[nodiscard]] std::string_view label() const { return cells_[layout_.labels.value_or(layout_.values)]; }

  // Throws "<file>, line <n>: <the value's cell> <complaint>".
  [[noreturn]] void refuse_value(const std::string& complaint) const;
  [[noreturn]] void refuse(const std::string& fault) const { lines_.refuse(lines_.number(), fault); }

 private:
  void require_usual_shape(std::string_view line) const;
  void read_value();
  void settle_decimal_mark() const;

  Layout layout_;
  Lines lines_;
  bool whole_;
  std::vector<std::string_view> cells_;
  long double value_ = 0;
  bool any_ = false;

  char mark_;  // the decimal mark, once it is certain
  bool any_without_mark_ = false;
  // The first cell whose mark may set off thousands, while no other has settled that.
  struct Doubt {
    std::int64_t line;
    std::string cell;
    char mark;
  };
  std::optional<Doubt> doubt_;
};

}  // namespace slotq
