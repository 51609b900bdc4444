#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text.hpp"
#include "model/data/data_bytes.hpp"

namespace slotq {

// The lines of a data file, a piece of the file at a time. A line ends in LF, CRLF or CR. Blank lines are passed over.
class Lines {
 public:
  explicit Lines(const std::string& path, Digest* digest = nullptr);

  // Valid until the next call.
  std::optional<std::string_view> next();
  [[nodiscard]] std::int64_t number() const { return number_; }  // of the last one, from 1

  // Throws "<file>, line <n>: <fault>".
  [[noreturn]] void refuse(std::int64_t line, const std::string& fault) const;

 private:
  bool read_more();

  std::string path_;
  DataBytes bytes_;
  TextDecoder decoder_;
  std::string text_;
  std::size_t at_ = 0;
  std::int64_t number_ = 0;
  bool ended_ = false;
};

// Whether it starts with #, and is not a spreadsheet's error such as #N/A, #DIV/0! or, among the data, ####. The fence
// of a block of code that was copied from Markdown is one too.
bool is_comment(std::string_view line, bool among_data);

// Cuts a line into cells, without the blanks and the double quotes around them. A separator of ' ' is any run of
// blanks, and one of 0 leaves the line whole. Returns false if a quote is not closed.
bool split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

// For a row in which split_cells() has found an open quote: adds the further lines that belong to it, and cuts it.
// Returns false if no quote that ends a cell closes it. Rows that are parted by blanks never go on.
bool complete_row(std::string& row, char separator, const std::function<std::optional<std::string_view>()>& next_line,
                  std::vector<std::string_view>& cells);

// The cells from `first` on as one, with what stands between them. Empty if there are too few.
std::string_view joined_cells(const std::vector<std::string_view>& cells, std::size_t first, std::size_t count);

// "<file>, line <n>", as a message starts.
std::string place_of_line(const std::string& path, std::int64_t line);

// For a message: in quotes, as UTF-8, and not too long.
std::string quoted_cell(std::string_view cell);

}  // namespace slotq
