#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/digest.hpp"
#include "io/file.hpp"
#include "io/text.hpp"

namespace slotq {

// The lines of a data file, a piece of the file at a time. A line ends in LF, CRLF or CR. Blank lines are passed over.
class Lines {
 public:
  // Throws InputError unless it is a regular file within the limit.
  explicit Lines(const std::string& path, Digest* digest = nullptr);

  // Valid until the next call.
  std::optional<std::string_view> next();
  [[nodiscard]] std::int64_t number() const { return number_; }  // of the last one, from 1

  // Throws "<file>, line <n>: <fault>".
  [[noreturn]] void refuse(std::int64_t line, const std::string& fault) const;

 private:
  bool read_more();

  std::string path_;
  File file_;
  Digest* digest_;
  TextDecoder decoder_;
  std::string text_;
  std::size_t at_ = 0;
  std::int64_t number_ = 0;
  bool ended_ = false;
};

// Whether it starts with #, and is not a spreadsheet's error such as #N/A, #DIV/0! or, among the data, ####.
bool is_comment(std::string_view line, bool among_data);

// Cuts a line into cells, without the blanks and the double quotes around them. A separator of ' ' is any run of
// blanks, and one of 0 leaves the line whole. Returns false if a quote is not closed.
bool split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

// For a message: in quotes, as UTF-8, and not too long.
std::string quoted_cell(std::string_view cell);

}  // namespace slotq
