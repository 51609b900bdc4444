#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/data/column.hpp"
#include "model/data/lines.hpp"

namespace slotq {

// The cells that a model asks for, from each row of a text file that its filters keep. Every fault is an InputError
// that names the file and the line.
class Cells {
 public:
  // Valid until the next row.
  struct Chosen {
    std::string_view value;
    std::string_view label;
    std::string_view size;
    std::string_view date;  // beside a time of day, if the file has one
  };

  Cells(const DataColumn& column, Digest* digest) : column_(column), lines_(column.path, digest) {}
  virtual ~Cells() = default;

  // Moves to the next row; false at the end, which must not be the start.
  bool next();

  [[nodiscard]] const Chosen& chosen() const { return chosen_; }
  [[nodiscard]] std::int64_t line() const { return line_; }  // on which the row starts
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] char decimal_mark() const { return decimal_mark_; }  // 0 unless the model or the format fixes it
  ColumnAccount& account() { return account_; }

  [[noreturn]] void refuse(std::int64_t line, const std::string& fault) const { lines_.refuse(line, fault); }
  // Throws "<file>, line <n>: <the cell> <complaint>".
  [[noreturn]] void refuse_cell(std::string_view cell, const std::string& complaint) const;
  void warn(std::int64_t line, const std::string& doubt);

 protected:
  // Sets `chosen_` and `line_`.
  virtual bool find_row() = 0;
  // Whether a row with this cell passes the filter. One that does not is counted as left out.
  bool passes(const RowFilter& filter, std::string_view cell);

  // A column beside times of day that seems to hold dates, though nothing says that they are those of the times.
  struct OtherDates {
    std::string name;       // as a message gives it
    bool is_used = false;   // the times take their days from it
    bool is_named = false;  // as a day is, so its cells count in any form
    std::string day{};      // the day_mark() of its first date
    std::string cell{};     // the last that was looked at
    bool has_changed = false;
  };
  // Warns when the day first changes.
  void watch(OtherDates& dates, std::string_view cell);

  const DataColumn column_;
  Lines lines_;
  Chosen chosen_;
  std::int64_t line_ = 0;
  char separator_ = 0;
  char decimal_mark_ = column_.decimal;
  ColumnAccount account_;

 private:
  bool has_rows_ = false;
  std::vector<std::string> left_out_;  // a few of the cells that did not pass
};

bool matches(const RowFilter& filter, std::string_view cell);

// Those of a table, or of JSON Lines if the file starts as that.
std::unique_ptr<Cells> open_cells(const DataColumn& column, Digest* digest = nullptr);

}  // namespace slotq
