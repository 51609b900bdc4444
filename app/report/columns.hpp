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

// Aligned rows under a heading. A column that is empty in every row is left out.
class Columns {
 public:
  // `alignment` has an l or an r for each column.
  Columns(std::vector<std::string> heading, std::string alignment);

  void add(std::vector<std::string> row);
  [[nodiscard]] std::string text() const;  // empty if there are no rows

 private:
  std::vector<std::vector<std::string>> rows_;
  std::string alignment_;
};

}  // namespace slotq::report
