#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/digest.hpp"
#include "model/data/column.hpp"
#include "model/data/number_cell.hpp"

namespace slotq {

// The rows of a data file of any format, in order and in constant memory. Every fault is an InputError that names the
// file and the line or packet.
class Rows {
 public:
  virtual ~Rows() = default;

  // Moves to the next row; false at the end, which must not be the start.
  virtual bool next() = 0;
  // Whole once the rows have ended.
  [[nodiscard]] virtual const ColumnAccount& account() const = 0;

  [[nodiscard]] const Reading& value() const { return value_; }
  [[nodiscard]] std::string_view label() const { return label_; }
  [[nodiscard]] double size() const { return size_; }

  // Throws "<file>, line <n>: <fault>".
  [[noreturn]] void refuse(const std::string& fault) const;
  // The same for the fault "<the value as written> <complaint>".
  [[noreturn]] void refuse_value(const std::string& complaint) const { refuse(written_value() + " " + complaint); }

 protected:
  [[nodiscard]] virtual std::string place() const = 0;
  [[nodiscard]] virtual std::string written_value() const = 0;

  Reading value_;
  std::string_view label_;
  double size_ = 0;
};

// Tells the format from the file's first bytes. The column must outlive the rows.
std::unique_ptr<Rows> open_rows(const DataColumn& column, Digest* digest = nullptr);

// The units that it takes to hold an amount: the quotient rounded up, unless only rounding has lifted it.
double units_for(double amount, double unit);

}  // namespace slotq
