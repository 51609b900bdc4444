#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Text for a terminal.
namespace slotq::report {

// The text with control characters shown as blanks, so that a name from a file cannot steer the terminal.
std::string printable(std::string_view text);

// Lines of at most 110 characters where the words allow; all but the first are indented.
std::string wrapped(std::string_view text, std::size_t indent = 0);

// Rows under a heading. A column that is empty in every row is left out.
class Columns {
 public:
  struct Row {
    std::vector<std::string> cells;
    std::string verdict{};  // lets a page or a paper mark the row
  };

  // `alignment` has a letter for each column: r for numbers, and l for text.
  Columns(std::vector<std::string> heading, std::string alignment);
  void add(std::vector<std::string> cells, std::string verdict = "");

  [[nodiscard]] bool empty() const { return rows_.size() == 1; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }  // the heading is the first
  [[nodiscard]] std::vector<std::size_t> used_columns() const;
  [[nodiscard]] bool holds_numbers(std::size_t column) const { return alignment_[column] == 'r'; }

  [[nodiscard]] std::string text() const;  // aligned for a terminal; empty if there are no rows

 private:
  std::vector<Row> rows_;
  std::string alignment_;
};

}  // namespace slotq::report
