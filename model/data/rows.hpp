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
  // What was read in one way, and might be meant in another. Whole once the rows have ended.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] bool is_wide() const { return is_wide_; }  // as for NumberCell
  [[nodiscard]] long double value() const { return value_; }
  [[nodiscard]] std::string_view label() const { return cells_[layout_.labels.value_or(layout_.values)]; }

  // Throws "<file>, line <n>: <the value's cell> <complaint>".
  [[noreturn]] void refuse_value(const std::string& complaint) const;
  [[noreturn]] void refuse(const std::string& fault) const { lines_.refuse(lines_.number(), fault); }

 private:
  void require_usual_shape(std::string_view line) const;
  void read_value();
  void settle_decimal_mark() const;
  void warn(std::int64_t line, const char* doubt);

  Layout layout_;
  Lines lines_;
  DataColumn column_;
  std::vector<std::string_view> cells_;
  long double value_ = 0;
  bool is_wide_ = false;
  std::vector<std::string> warnings_;
  std::int64_t line_ = 0;          // of the last row; 0 before the first
  std::int64_t last_unblank_ = 0;  // the last row or comment
  long double earlier_sum_ = 0;    // of the rows before the last
  std::int64_t earlier_above_0_ = 0;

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
